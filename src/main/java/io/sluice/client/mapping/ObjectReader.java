package io.sluice.client.mapping;

import io.r2dbc.spi.Row;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads each property of an object from a row, and makes the object. It is on the path of every row. */
final class ObjectReader implements Function<Row, @Nullable Object> {
    /** Says what went wrong with a property. Without a cause, it was a null that the property cannot take. */
    @FunctionalInterface
    interface Failures {
        RuntimeException of(int property, @Nullable RuntimeException cause);
    }

    private final Function<@Nullable Object[], Object> make;
    private final Function<Row, @Nullable Object>[] readers;
    private final boolean[] needsValue;
    private final List<Property> properties;
    private final Failures failures;

    @SuppressWarnings({"unchecked", "rawtypes"}) // Java cannot make an array of a generic type.
    ObjectReader(
            Function<@Nullable Object[], Object> make,
            List<Function<Row, @Nullable Object>> readers,
            List<Property> properties,
            BitSet present,
            Failures failures) {
        this.make = make;
        this.readers = readers.toArray(new Function[0]);
        this.properties = properties;
        this.failures = failures;
        this.needsValue = new boolean[properties.size()];
        present.stream()
                .forEach(index ->
                        needsValue[index] = properties.get(index).type().isPrimitive());
    }

    @Override
    public Object apply(Row row) {
        @Nullable Object[] values = new Object[readers.length];
        for (int index = 0; index < values.length; index++) {
            try {
                values[index] = readers[index].apply(row);
            } catch (IllegalArgumentException unfit) {
                throw failures.of(index, unfit);
            }
            if (values[index] == null && needsValue[index]) {
                throw failures.of(index, null);
            }
        }
        try {
            return make.apply(values);
        } catch (NullPointerException refused) {
            throw explained(refused);
        }
    }

    /** Kotlin's own check ends its message with the parameter's name. */
    private RuntimeException explained(NullPointerException refused) {
        return IntStream.range(0, readers.length)
                .filter(index -> String.valueOf(refused.getMessage())
                        .endsWith(", parameter " + properties.get(index).name()))
                .mapToObj(index -> failures.of(index, null))
                .findFirst()
                .orElse(refused);
    }
}
