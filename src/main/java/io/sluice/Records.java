package io.sluice;

import io.r2dbc.spi.ColumnMetadata;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.value.Conversions;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Rows to records, and records to values. Names match whatever their case and underscores. */
final class Records {
    private record Shape(
            RecordComponent[] components, String[] names, Method[] accessors, Constructor<?> constructor) {}

    private static final ClassValue<Shape> SHAPES = new ClassValue<>() {
        @Override
        protected Shape computeValue(Class<?> type) {
            RecordComponent[] components = type.getRecordComponents();
            Method[] accessors =
                    Arrays.stream(components).map(RecordComponent::getAccessor).toArray(Method[]::new);
            Constructor<?> constructor = reflect(() -> type.getDeclaredConstructor(
                    Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new)));

            AccessibleObject.setAccessible(accessors, true);
            constructor.setAccessible(true);
            return new Shape(
                    components,
                    Arrays.stream(components)
                            .map(component -> normalized(component.getName()))
                            .toArray(String[]::new),
                    accessors,
                    constructor);
        }
    };

    @FunctionalInterface
    private interface Reflection<T extends @Nullable Object> {
        T call() throws ReflectiveOperationException;
    }

    private Records() {}

    static String normalized(String name) {
        return name.replace("_", "").toLowerCase(Locale.ROOT);
    }

    /** A function for one subscription: it remembers where the columns were. */
    static <T> Function<Row, T> mapper(Class<T> type) {
        return type.isRecord() ? new RecordMapper<>(type) : row -> onlyColumn(row, type);
    }

    static Map<String, @Nullable Object> components(Record record) {
        Shape shape = SHAPES.get(record.getClass());
        Map<String, @Nullable Object> values = new HashMap<>();
        for (int index = 0; index < shape.names().length; index++) {
            Method accessor = shape.accessors()[index];
            values.put(shape.names()[index], reflect(() -> accessor.invoke(record)));
        }
        return values;
    }

    @SuppressWarnings("unchecked")
    private static <T> T onlyColumn(Row row, Class<T> type) {
        List<? extends ColumnMetadata> columns = row.getMetadata().getColumnMetadatas();
        if (columns.size() != 1) {
            throw new IllegalArgumentException(type.getSimpleName()
                    + " is not a record, so the statement must return one column, and it returns " + columns.size());
        }
        Object value = row.get(0, Conversions.boxed(type));
        if (value == null) {
            throw new IllegalArgumentException("Column " + columns.get(0).getName()
                    + " is NULL, which a Flux cannot carry; read it into a record, or use map");
        }
        return (T) value;
    }

    private static <T> T reflect(Reflection<T> call) {
        try {
            return call.call();
        } catch (ReflectiveOperationException failure) {
            throw failure.getCause() instanceof RuntimeException thrown ? thrown : new IllegalStateException(failure);
        }
    }

    private static final class RecordMapper<T> implements Function<Row, T> {
        private final Class<T> type;
        private final Shape shape;
        private final int[] indexes;
        private @Nullable RowMetadata metadata;

        RecordMapper(Class<T> type) {
            this.type = type;
            this.shape = SHAPES.get(type);
            this.indexes = new int[shape.names().length];
        }

        @Override
        public T apply(Row row) {
            if (!row.getMetadata().equals(metadata)) {
                findColumns(row.getMetadata());
            }
            @Nullable Object[] arguments = new Object[indexes.length];
            for (int index = 0; index < indexes.length; index++) {
                RecordComponent component = shape.components()[index];
                arguments[index] = row.get(indexes[index], Conversions.boxed(component.getType()));
                if (arguments[index] == null && component.getType().isPrimitive()) {
                    throw new IllegalArgumentException("Column "
                            + row.getMetadata()
                                    .getColumnMetadata(indexes[index])
                                    .getName() + " is NULL, and " + type.getSimpleName() + "." + component.getName()
                            + " is a primitive");
                }
            }
            return type.cast(reflect(() -> shape.constructor().newInstance(arguments)));
        }

        private void findColumns(RowMetadata columns) {
            List<String> names = columns.getColumnMetadatas().stream()
                    .map(ColumnMetadata::getName)
                    .toList();
            List<String> normalized = names.stream().map(Records::normalized).toList();
            for (int index = 0; index < indexes.length; index++) {
                indexes[index] = normalized.indexOf(shape.names()[index]);
                if (indexes[index] < 0) {
                    String component = shape.components()[index].getName();
                    throw new NoSuchElementException("There is no column "
                            + component
                                    .replaceAll("(?<=[a-z\\d])(?=[A-Z])", "_")
                                    .toLowerCase(Locale.ROOT) + " for " + type.getSimpleName() + "." + component
                            + "; there are " + names);
                }
            }
            metadata = columns;
        }
    }
}
