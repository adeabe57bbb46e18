package io.sluice.oconnector.codec;

import io.sluice.protocol.Column;
import io.sluice.protocol.Columns;
import io.sluice.protocol.RowRun;
import io.sluice.protocol.RunBuilder;
import io.sluice.transport.WireException;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds the values in a row without decoding them. Everything that depends only on the columns is worked out here, once. */
public final class RowLayout {
    private static final int ALWAYS_PRESENT = -1;

    private final Columns columns;
    private final Encoding[] encodings;
    private final int[] scales;
    private final int[] presenceBits;
    private final int bitmapLength;

    public RowLayout(List<ColumnHeader> headers) {
        columns = new Columns(headers.stream().map(ColumnHeader::toColumn).toList());
        encodings =
                headers.stream().map(header -> Encoding.of(header.typeName())).toArray(Encoding[]::new);
        scales = headers.stream().mapToInt(ColumnHeader::scaleOrZero).toArray();
        presenceBits = new int[headers.size()];
        int bits = 0;
        for (int index = 0; index < presenceBits.length; index++) {
            presenceBits[index] = headers.get(index).hasPresenceBit() ? bits++ : ALWAYS_PRESENT;
        }
        bitmapLength = (bits + 7) / 8;
    }

    public Columns columns() {
        return columns;
    }

    public Optional<Column> firstBinaryColumn() {
        return IntStream.range(0, encodings.length)
                .filter(index -> encodings[index] == Encoding.BINARY)
                .mapToObj(columns::getColumnMetadata)
                .findFirst();
    }

    /** Adds the row at the start to the run, and returns the index after it. */
    public int scan(byte[] bytes, int start, int limit, RunBuilder run) {
        int base = run.beginRow(encodings.length);
        int[] offsets = run.offsets();
        int position = start + bitmapLength;
        for (int column = 0; column < encodings.length && position <= limit; column++) {
            int bit = presenceBits[column];
            if (bit != ALWAYS_PRESENT && (bytes[start + (bit >> 3)] & (1 << (bit & 7))) == 0) {
                offsets[base + column] = RowRun.NULL;
            } else {
                offsets[base + column] = position;
                position =
                        position == limit ? limit + 1 : encodings[column].end(bytes, position, limit, scales[column]);
            }
        }
        if (position > limit) {
            throw new WireException("a row is shorter than its columns need");
        }
        run.endRow();
        return position;
    }
}
