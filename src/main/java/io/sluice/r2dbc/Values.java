package io.sluice.r2dbc;

import io.r2dbc.spi.Readable;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import io.sluice.value.Codecs;
import io.sluice.value.Remote;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One row of a run. It decodes a value each time it is read, and stays valid for as long as it is kept. */
abstract class Values implements Readable {
    private final RowRun run;
    private final int row;
    private final RowContext rowContext;

    Values(RowRun run, int row, RowContext rowContext) {
        this.run = run;
        this.row = row;
        this.rowContext = rowContext;
    }

    final Columns columns() {
        return run.columns();
    }

    @Override
    public final <T> @Nullable T get(String name, Class<T> type) {
        return get(run.columns().indexOf(name), type);
    }

    @Override
    @SuppressWarnings("unchecked")
    public final <T> @Nullable T get(int index, Class<T> type) {
        Objects.checkIndex(index, run.columns().size());
        Arguments.required(type, "type");
        Codecs codecs = rowContext.codecs();
        try {
            Object value = run.value(row, index, codecs.decodedType(type));
            return value == null || (value.getClass() == type && codecs.isEmpty())
                    ? (T) value
                    : converted(value, type, rowContext);
        } catch (RuntimeException unreadable) {
            throw cannotRead(run.columns().getColumnMetadata(index), type, unreadable);
        }
    }

    private static <T> T converted(Object value, Class<T> type, RowContext rowContext) {
        if (value instanceof Remote remote) {
            return type.cast(rowContext.open(remote, type));
        }
        return rowContext.codecs().isEmpty() && type.isInstance(value)
                ? type.cast(value)
                : rowContext.codecs().read(value, type);
    }

    private static IllegalArgumentException cannotRead(Column column, Class<?> type, RuntimeException cause) {
        return new IllegalArgumentException(
                "Cannot read column " + column + " as " + type.getSimpleName() + ": " + cause.getMessage(), cause);
    }

    /** Names the columns and leaves out the values, which may be secret. */
    @Override
    public final String toString() {
        return "Row" + run.columns();
    }
}
