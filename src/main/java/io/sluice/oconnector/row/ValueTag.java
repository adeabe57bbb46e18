package io.sluice.oconnector.row;

import io.sluice.oconnector.value.Encoding;
import io.sluice.protocol.row.ValueReader;
import io.sluice.transport.WireException;
import java.util.List;

/** The byte before each value of a tagged row. Such a row has a value that its column's own encoding cannot hold. */
public final class ValueTag {
    /** The value has the encoding of its column. */
    public static final int AS_COLUMN = 0;

    private static final List<Encoding> OTHERS =
            List.of(Encoding.NUMBER, Encoding.DOUBLE, Encoding.TEXT, Encoding.BINARY, Encoding.TYPED);

    private ValueTag() {}

    public static int of(Encoding encoding) {
        return OTHERS.indexOf(encoding) + 1;
    }

    static Encoding encoding(int tag, Encoding ofColumn) {
        return tag == AS_COLUMN
                ? ofColumn
                : OTHERS.get(WireException.requireWithin(tag, OTHERS.size(), "the tag of a value") - 1);
    }

    /** Reads values that start with their tag. */
    static ValueReader reader(ValueReader ofColumn) {
        return (bytes, offset, wanted) -> (bytes[offset] == AS_COLUMN
                        ? ofColumn
                        : OTHERS.get(bytes[offset] - 1).reader(0))
                .read(bytes, offset + 1, wanted);
    }
}
