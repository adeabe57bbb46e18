package io.sluice.protocol;

import io.r2dbc.spi.Type;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rows that lie in one chunk of received bytes. Immutable.
 *
 * @param offsets for each row and then each column, the index of the value in the bytes, or {@link #NULL}
 * @param byteCount how much of the chunk these rows take
 */
public record RowRun(Columns columns, byte[] bytes, int[] offsets, int rowCount, int byteCount) {
    public static final int NULL = -1;

    /** One row of values that are decoded already, such as returned parameters. */
    public static RowRun ofValues(List<String> names, List<Type> types, List<@Nullable Object> values) {
        List<Column> columns = new ArrayList<>();
        for (int index = 0; index < names.size(); index++) {
            Object value = values.get(index);
            Type type = types.get(index);
            ValueReader reader =
                    (bytes, offset, wanted) -> value instanceof ByteBuffer buffer ? buffer.duplicate() : value;
            columns.add(Column.of(names.get(index), type, type.getJavaType(), type.getName(), reader));
        }
        return new RowRun(new Columns(columns), new byte[0], new int[names.size()], 1, 0);
    }

    /** The heap that the run keeps, for the read-ahead limit. */
    public long weight() {
        return 64L + byteCount + 4L * offsets.length;
    }
}
