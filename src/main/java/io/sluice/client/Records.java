package io.sluice.client;

import io.r2dbc.spi.ColumnMetadata;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.value.Conversions;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Rows to records, and records to values. Names match whatever their case and underscores. A Kotlin data class counts as a record. */
public final class Records {
    private record Component(
            String name, String normalized, Class<?> declared, Class<?> type, AccessibleObject source) {
        static Component of(String name, Class<?> type, AccessibleObject source) {
            source.setAccessible(true);
            return new Component(name, Records.normalized(name), type, Conversions.boxed(type), source);
        }

        @Nullable
        Object valueIn(Object owner) {
            return reflect(
                    () -> source instanceof Method accessor ? accessor.invoke(owner) : ((Field) source).get(owner));
        }
    }

    private record Shape(List<Component> components, Constructor<?> constructor) {}

    private static final ClassValue<Optional<Shape>> SHAPES = new ClassValue<>() {
        @Override
        protected Optional<Shape> computeValue(Class<?> type) {
            List<Component> components = type.isRecord()
                    ? Arrays.stream(type.getRecordComponents())
                            .map(part -> Component.of(part.getName(), part.getType(), part.getAccessor()))
                            .toList()
                    : dataClassFields(type).stream()
                            .map(field -> Component.of(field.getName(), field.getType(), field))
                            .toList();
            if (components.isEmpty()) {
                return Optional.empty();
            }
            Constructor<?> constructor = reflect(() -> type.getDeclaredConstructor(
                    components.stream().map(Component::declared).toArray(Class<?>[]::new)));
            constructor.setAccessible(true);
            return Optional.of(new Shape(components, constructor));
        }
    };

    @FunctionalInterface
    private interface Reflection<T extends @Nullable Object> {
        T call() throws ReflectiveOperationException;
    }

    private Records() {}

    /** The constructor's properties are the first fields, and each has a component function. This spares users kotlin-reflect. */
    private static List<Field> dataClassFields(Class<?> type) {
        if (Arrays.stream(type.getAnnotations())
                .noneMatch(annotation -> annotation.annotationType().getName().equals("kotlin.Metadata"))) {
            return List.of();
        }
        long count = Arrays.stream(type.getDeclaredMethods())
                .filter(method -> !method.isSynthetic() && method.getName().matches("component\\d+([-$].*)?"))
                .count();
        return Arrays.stream(type.getDeclaredFields())
                .filter(field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic())
                .limit(count)
                .toList();
    }

    static String normalized(String name) {
        return name.replace("_", "").toLowerCase(Locale.ROOT);
    }

    /** A function for one subscription: it remembers where the columns were. */
    public static <T> Function<Row, T> mapper(Class<T> type) {
        Shape shape = SHAPES.get(type).orElse(null);
        return shape != null ? new RecordMapper<>(type, shape) : row -> onlyColumn(row, type);
    }

    /** The values by their normalized names, or null if the object is no record. */
    static @Nullable Map<String, @Nullable Object> components(Object source) {
        Shape shape = SHAPES.get(source.getClass()).orElse(null);
        if (shape == null) {
            return null;
        }
        Map<String, @Nullable Object> values = new HashMap<>();
        shape.components().forEach(component -> values.put(component.normalized(), component.valueIn(source)));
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

        RecordMapper(Class<T> type, Shape shape) {
            this.type = type;
            this.shape = shape;
            this.indexes = new int[shape.components().size()];
        }

        @Override
        public T apply(Row row) {
            if (!row.getMetadata().equals(metadata)) {
                findColumns(row.getMetadata());
            }
            @Nullable Object[] arguments = new Object[indexes.length];
            for (int index = 0; index < indexes.length; index++) {
                Component component = shape.components().get(index);
                arguments[index] = row.get(indexes[index], component.type());
                if (arguments[index] == null && component.declared().isPrimitive()) {
                    throw new IllegalArgumentException("Column "
                            + row.getMetadata()
                                    .getColumnMetadata(indexes[index])
                                    .getName() + " is NULL, and " + type.getSimpleName() + "." + component.name()
                            + " cannot be null");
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
                indexes[index] =
                        normalized.indexOf(shape.components().get(index).normalized());
                if (indexes[index] < 0) {
                    String component = shape.components().get(index).name();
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
