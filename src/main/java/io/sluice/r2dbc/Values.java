package io.sluice.r2dbc;

import io.r2dbc.spi.Readable;
import io.sluice.protocol.Columns;
import io.sluice.protocol.RowRun;
import io.sluice.value.Codecs;
import io.sluice.value.Remote;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One row of a run. It decodes a value each time it is read, and stays valid for as long as it is kept. */
abstract class Values implements Readable {
    private final RowRun run;
    private final int base;
    private final Reading reading;

    Values(RowRun run, int base, Reading reading) {
        this.run = run;
        this.base = base;
        this.reading = reading;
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
        Columns columns = run.columns();
        int offset = run.offsets()[base + Objects.checkIndex(index, columns.size())];
        Arguments.required(type, "type");
        if (offset == RowRun.NULL) {
            return null;
        }
        Codecs codecs = reading.codecs();
        try {
            Object value = columns.reader(index).read(run.bytes(), offset, codecs.decodedType(type));
            if (value instanceof Remote remote) {
                return (T) reading.open(remote, type);
            }
            return value == null || (codecs.isEmpty() && type.isInstance(value)) ? (T) value : codecs.read(value, type);
        } catch (RuntimeException unreadable) {
            throw new IllegalArgumentException(
                    "Cannot read column " + columns.getColumnMetadata(index) + " as " + type.getSimpleName() + ": "
                            + unreadable.getMessage(),
                    unreadable);
        }
    }

    /** Names the columns and leaves out the values, which may be secret. */
    @Override
    public final String toString() {
        return "Row" + run.columns();
    }
}
