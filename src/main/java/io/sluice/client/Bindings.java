package io.sluice.client;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The values that were given for a statement, in the order of the calls. They meet their markers only once there is a connection,
 * since its database's quoting rules decide where the markers are.
 */
public final class Bindings {
    public static final Bindings NONE = new Bindings(null, (template, values) -> values);

    private final @Nullable Bindings earlier;
    private final BiFunction<SqlTemplate, @Nullable Object[], @Nullable Object[]> step;

    private Bindings(@Nullable Bindings earlier, BiFunction<SqlTemplate, @Nullable Object[], @Nullable Object[]> step) {
        this.earlier = earlier;
        this.step = step;
    }

    public Bindings with(ToIntFunction<SqlTemplate> slot, @Nullable Object value) {
        return new Bindings(this, (template, values) -> {
            values[slot.applyAsInt(template)] = template.bindable(value);
            return values;
        });
    }

    public Bindings withAll(Object source) {
        Object snapshot = source instanceof Object[] array
                ? array.clone()
                : source instanceof List<?> list
                        ? new ArrayList<>(list)
                        : source instanceof SortedMap<?, ?> sorted
                                ? new TreeMap<>(sorted)
                                : source instanceof Map<?, ?> map ? new HashMap<>(map) : source;
        return new Bindings(this, (template, values) -> template.merge(values, snapshot));
    }

    /** The value for each of the template's slots. */
    public @Nullable Object[] resolve(SqlTemplate template) {
        Deque<Bindings> inOrder = new ArrayDeque<>();
        for (Bindings each = this; each != null; each = each.earlier) {
            inOrder.push(each);
        }
        @Nullable Object[] values = new Object[template.size()];
        for (Bindings each : inOrder) {
            values = each.step.apply(template, values);
        }
        return values;
    }
}
