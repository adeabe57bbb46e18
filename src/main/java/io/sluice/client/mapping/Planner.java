package io.sluice.client.mapping;

import io.r2dbc.spi.Row;
import io.sluice.text.Names;
import io.sluice.value.Codecs;
import io.sluice.value.Conversions;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Works out how rows with these columns become a type. */
final class Planner {
    /** How a value is read, and the columns that it is read from. */
    private record Source(Function<Row, @Nullable Object> reader, List<Integer> columns) {}

    private final List<String> names;
    private final List<String> normalized;
    private final Codecs codecs;
    private final boolean hasDocuments;

    Planner(List<String> names, Codecs codecs, boolean hasDocuments) {
        this.hasDocuments = hasDocuments;
        this.names = names;
        this.normalized = names.stream().map(Property::normalized).toList();
        this.codecs = codecs;
    }

    Function<Row, @Nullable Object> plan(Class<?> type) {
        boolean byCodec = names.size() == 1 && codecs.reads(type);
        Shape shape = byCodec ? null : Shape.of(type);
        if (shape != null) {
            return object(type, shape, "", type.getSimpleName()).reader();
        }
        if (type == Map.class && !byCodec) {
            List<String> keys = Names.distinct(names);
            return row ->
                    names.size() == 1 && row.get(0) instanceof Map<?, ?> document ? document : new ColumnMap(keys, row);
        }
        if (names.size() != 1) {
            throw new IllegalArgumentException(type.getSimpleName()
                    + " is not a record or a bean, so the statement must return one column, and it returns " + names
                    + ". Select the one that you want, or name it with returning(...)");
        }
        return column(0, type);
    }

    /** The path names the object in messages. */
    private Source object(Class<?> type, Shape shape, String prefix, String path) {
        List<Property> properties = shape.properties();
        BitSet present = new BitSet();
        List<Integer> columns = new ArrayList<>();
        List<Function<Row, @Nullable Object>> readers = new ArrayList<>();
        for (Property property : properties) {
            String column = prefix + property.columnName();
            Source source = source(property.generic(), column, path + "." + property.name());
            if (source == null && !property.isOptional()) {
                throw new NoSuchElementException("There is no column " + column + " for " + path + "." + property.name()
                        + "; there are " + names);
            }
            present.set(readers.size(), source != null);
            readers.add(source == null ? row -> null : source.reader());
            columns.addAll(source == null ? List.of() : source.columns());
        }
        if (columns.isEmpty() && (!hasDocuments || present.isEmpty())) {
            throw new NoSuchElementException(
                    "No column matches a property of " + type.getSimpleName() + "; there are " + names);
        }
        return new Source(
                new ObjectReader(
                        shape.maker().apply(present),
                        readers,
                        properties,
                        present,
                        (index, cause) -> failure(prefix, properties.get(index), path, cause)),
                columns);
    }

    private IllegalArgumentException failure(
            String prefix, Property property, String path, @Nullable RuntimeException cause) {
        int index = normalized.indexOf(Property.normalized(prefix + property.name()));
        String target = path + "." + property.name();
        return new IllegalArgumentException(
                (cause == null
                                ? "Column " + names.get(Math.max(0, index)) + " is NULL, and " + target
                                        + " cannot be null"
                                : "Cannot fill " + target + ": " + cause.getMessage())
                        + "; the columns are " + names,
                cause);
    }

    /** A column of that name, or else those whose names start with it. Returns null if there is neither. */
    private @Nullable Source source(Type generic, String column, String path) {
        Class<?> type = Property.raw(generic);
        int index = normalized.indexOf(Property.normalized(column));
        if (type == Optional.class && !codecs.reads(type)) {
            Source inner = source(Property.argumentOf(generic), column, path);
            return inner == null
                    ? hasDocuments ? new Source(row -> Optional.empty(), List.of()) : null
                    : new Source(row -> Optional.ofNullable(inner.reader().apply(row)), inner.columns());
        }
        if (index >= 0) {
            return new Source(column(index, generic), List.of(index));
        }
        Shape shape = Shape.of(type);
        PrimitiveOptional optional = PrimitiveOptional.of(type);
        if (optional != null && hasDocuments) {
            return new Source(row -> optional.wrap(null), List.of());
        }
        if (shape == null || shape.properties().stream().noneMatch(inner -> hasColumnStarting(column + inner.name()))) {
            return null;
        }
        Source nested = object(type, shape, column + "_", path);
        // The far side of an outer join has nothing but nulls.
        return new Source(
                row -> nested.columns().stream().allMatch(each -> row.get(each) == null)
                        ? null
                        : nested.reader().apply(row),
                nested.columns());
    }

    private boolean hasColumnStarting(String prefix) {
        return normalized.stream().anyMatch(name -> name.startsWith(Property.normalized(prefix)));
    }

    private Function<Row, @Nullable Object> column(int index, Type generic) {
        Class<?> type = Conversions.boxed(Property.raw(generic));
        Class<?> element = Property.raw(Property.argumentOf(generic));
        Class<?> inside = KotlinClasses.underlying(type);
        if (!codecs.reads(type) && (type == List.class || type == Set.class) && element != Object.class) {
            boolean hasObjects = holdsObjects(generic);
            return row -> {
                Object[] array = (Object[]) row.get(index, (hasObjects ? Object.class : element).arrayType());
                if (array != null && hasObjects) {
                    return nested(Arrays.asList(array), generic);
                }
                return array == null
                        ? null
                        : type == Set.class ? new LinkedHashSet<>(Arrays.asList(array)) : Arrays.asList(array);
            };
        }
        if (type == Map.class && !codecs.reads(type) && holdsObjects(generic)) {
            return row -> nested(row.get(index, Map.class), generic);
        }
        PrimitiveOptional optional = PrimitiveOptional.of(type);
        if (optional != null && !codecs.reads(type)) {
            return row -> optional.wrap(row.get(index, optional.content));
        }
        if (!codecs.reads(type) && inside != type) {
            return row -> KotlinClasses.box(type, row.get(index, inside));
        }
        if (isObject(type)) {
            return row -> {
                Object value = row.get(index);
                return nested(value instanceof String ? fieldsOrText(row, index) : value, type);
            };
        }
        return row -> row.get(index, type);
    }

    /** Oracle's objects are text unless they are asked for as maps. */
    private static @Nullable Object fieldsOrText(Row row, int index) {
        try {
            return row.get(index, Map.class);
        } catch (IllegalArgumentException plainText) {
            return row.get(index);
        }
    }

    /** Whether it is a record or a bean, or a collection or map that leads to some. */
    private boolean holdsObjects(Type generic) {
        Class<?> type = Property.raw(generic);
        return (type == List.class || type == Set.class || type == Map.class)
                ? holdsObjects(contentOf(generic))
                : isObject(type);
    }

    private static Type contentOf(Type container) {
        return container instanceof ParameterizedType generic
                ? generic.getActualTypeArguments()[generic.getActualTypeArguments().length - 1]
                : Object.class;
    }

    private boolean isObject(Class<?> type) {
        return !codecs.reads(type) && Shape.of(type) != null;
    }

    /** A record or bean from a value that has fields. Two such values need not have the same ones. */
    private @Nullable Object nested(@Nullable Object value, Type generic) {
        Class<?> type = Property.raw(generic);
        if (value instanceof Collection<?> items && (type == List.class || type == Set.class)) {
            Collection<@Nullable Object> objects = type == Set.class ? new LinkedHashSet<>() : new ArrayList<>();
            items.forEach(item -> objects.add(nested(item, contentOf(generic))));
            return objects;
        }
        if (value instanceof Map<?, ?> entries && type == Map.class) {
            Map<Object, @Nullable Object> objects = new LinkedHashMap<>();
            entries.forEach((key, item) -> objects.put(key, nested(item, contentOf(generic))));
            return objects;
        }
        if (!(value instanceof Map<?, ?> fields) || type.isInstance(value)) {
            return value == null ? null : codecs.read(value, type);
        }
        return new Planner(fields.keySet().stream().map(String::valueOf).toList(), codecs, hasDocuments)
                .plan(type)
                .apply(new FieldsRow(new ArrayList<>(fields.values()), codecs));
    }
}
