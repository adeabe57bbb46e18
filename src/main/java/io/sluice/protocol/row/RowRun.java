package io.sluice.protocol.row;

import io.r2dbc.spi.Type;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rows that arrived together, and are decoded value by value as they are read. It is immutable, so any thread may read it. */
public abstract class RowRun {
    private final Columns columns;
    private final int rowCount;

    protected RowRun(Columns columns, int rowCount) {
        this.columns = columns;
        this.rowCount = rowCount;
    }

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
        return new ScannedRows(new Columns(columns), new byte[0], new int[names.size()], 1, 0);
    }

    public final Columns columns() {
        return columns;
    }

    public final int rowCount() {
        return rowCount;
    }

    /** The value as a {@link ValueReader} gives it, or null. */
    public abstract @Nullable Object value(int row, int column, Class<?> wanted);

    /** The heap that the run keeps, for the read-ahead limit. */
    public abstract long weight();
}
