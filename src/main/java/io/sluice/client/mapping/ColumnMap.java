package io.sluice.client.mapping;

import io.r2dbc.spi.Row;
import java.util.AbstractMap;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A row by the names of its columns, in their order. Keys are looked up without regard to case. */
final class ColumnMap extends AbstractMap<String, @Nullable Object> {
    private final Map<String, @Nullable Object> values = new LinkedHashMap<>();

    ColumnMap(List<String> names, Row row) {
        for (int index = 0; index < names.size(); index++) {
            values.put(names.get(index), row.get(index));
        }
    }

    @Override
    public Set<Map.Entry<String, @Nullable Object>> entrySet() {
        return Collections.unmodifiableMap(values).entrySet();
    }

    @Override
    public boolean containsKey(@Nullable Object key) {
        return values.containsKey(spelling(key));
    }

    @Override
    public @Nullable Object get(@Nullable Object key) {
        return values.get(spelling(key));
    }

    private @Nullable Object spelling(@Nullable Object key) {
        return key instanceof String name && !values.containsKey(name)
                ? values.keySet().stream()
                        .filter(name::equalsIgnoreCase)
                        .findFirst()
                        .orElse(name)
                : key;
    }
}
