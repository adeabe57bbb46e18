package io.sluice.value;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Conversions between Java's arrays and the nested lists in which SQL arrays are held. */
public final class ArrayConversions {
    /** No database nests its arrays deeper, and a list may hold itself. */
    public static final int MAX_DEPTH = 32;

    private ArrayConversions() {}

    /** Bytes are a value of their own. */
    public static boolean isArray(Class<?> type) {
        return (type.isArray() && type != byte[].class) || Collection.class.isAssignableFrom(type);
    }

    /** The type of the innermost elements, which is {@code Object} for a collection. */
    public static Class<?> elementType(Class<?> type) {
        return !isArray(type) ? type : type.isArray() ? elementType(type.getComponentType()) : Object.class;
    }

    /** Copies an array or a collection into nested lists, with each element that is not null mapped. */
    public static List<@Nullable Object> toLists(Object array, UnaryOperator<Object> element) {
        return toLists(array, element, MAX_DEPTH);
    }

    private static List<@Nullable Object> toLists(Object array, UnaryOperator<Object> element, int depthLeft) {
        if (depthLeft == 0) {
            throw new IllegalArgumentException("The array is nested more than " + MAX_DEPTH + " deep");
        }
        List<@Nullable Object> items = items(array);
        items.replaceAll(item -> item == null
                ? null
                : isArray(item.getClass()) ? toLists(item, element, depthLeft - 1) : element.apply(item));
        return items;
    }

    /** The innermost elements that are not null. */
    public static Stream<Object> leaves(List<?> lists) {
        return lists.stream()
                .filter(Objects::nonNull)
                .flatMap(item -> item instanceof List<?> inner ? leaves(inner) : Stream.of(item));
    }

    /** How many lists deep the elements lie. */
    public static int depth(List<?> lists) {
        return 1
                + lists.stream()
                        .mapToInt(item -> item instanceof List<?> inner ? depth(inner) : 0)
                        .max()
                        .orElse(0);
    }

    /** An array of as many dimensions as the lists have. Given {@code Object}, the elements' own type is taken if they share one. */
    public static Object toDefault(List<?> lists, Class<?> elementType) {
        List<Class<?>> present = leaves(lists)
                .<Class<?>>map(leaf -> leaf instanceof ByteBuffer ? ByteBuffer.class : leaf.getClass())
                .distinct()
                .toList();
        Class<?> type = present.isEmpty() ? elementType : present.size() == 1 ? present.get(0) : Object.class;
        for (int depth = depth(lists); depth > 0; depth--) {
            type = type.arrayType();
        }
        return requireNonNull(convert(lists, type, Conversions::convert));
    }

    /** Returns null if the value is no array, or the target no type for one. A map stands for the values of its fields. */
    static @Nullable Object convert(Object value, Class<?> target, BiFunction<Object, Class<?>, Object> element) {
        Object source = value instanceof Map<?, ?> fields ? fields.values() : value;
        if (!isArray(source.getClass())) {
            return null;
        }
        if (!target.isArray()) {
            return target.isAssignableFrom(List.class) ? toLists(source, UnaryOperator.identity()) : null;
        }
        List<@Nullable Object> items = items(source);
        Class<?> component = target.getComponentType();
        Object array = Array.newInstance(component, items.size());
        for (int index = 0; index < items.size(); index++) {
            Object item = items.get(index);
            if (item == null && component.isPrimitive()) {
                throw new IllegalArgumentException(
                        "the array has a null, which " + target.getSimpleName() + " cannot hold");
            }
            Array.set(array, index, item == null ? null : element.apply(item, component));
        }
        return array;
    }

    private static List<@Nullable Object> items(Object array) {
        if (array instanceof Collection<?> collection) {
            return new ArrayList<>(collection);
        }
        List<@Nullable Object> items = new ArrayList<>();
        for (int index = 0; index < Array.getLength(array); index++) {
            items.add(Array.get(array, index));
        }
        return items;
    }
}
