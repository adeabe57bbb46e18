package io.sluice.client.mapping;

import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.value.Codecs;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The fields of an object that is one value of a row, as a row of their own. */
record FieldsRow(List<@Nullable Object> values, Codecs codecs) implements Row {
    @Override
    @SuppressWarnings("NullAway") // The SPI allows null here, and does not annotate it.
    public <T> @Nullable T get(int index, Class<T> type) {
        Object value = values.get(index);
        return value == null ? null : codecs.read(value, type);
    }

    @Override
    public <T> T get(String name, Class<T> type) {
        throw new UnsupportedOperationException("A plan reads by index");
    }

    @Override
    public RowMetadata getMetadata() {
        throw new UnsupportedOperationException("A plan needs no metadata");
    }
}
