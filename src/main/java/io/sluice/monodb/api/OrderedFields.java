package io.sluice.monodb.api;

import java.util.AbstractMap;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** MonoDB's Row value: an immutable map that is sent in its own order. Any other map is sent as an Object, sorted by key. */
public final class OrderedFields extends AbstractMap<String, @Nullable Object> {
    private final Map<String, @Nullable Object> fields;

    /** Copies the map, in its order. */
    public OrderedFields(Map<String, ? extends @Nullable Object> fields) {
        this.fields = Collections.unmodifiableMap(new LinkedHashMap<>(fields));
    }

    @Override
    public Set<Entry<String, @Nullable Object>> entrySet() {
        return fields.entrySet();
    }

    @Override
    public @Nullable Object get(Object key) {
        return fields.get(key);
    }
}
