package io.sluice.client.mapping;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A component of a record or data class, or a property of a bean.
 *
 * @param getter a method or a field; null for a bean's property that can only be set
 * @param isOptional whether the object can be made without a value for it
 */
record Property(
        String name, Class<?> type, Type generic, @Nullable AccessibleObject getter, boolean isOptional) {
    /** Names match whatever their case and underscores. */
    static String normalized(String name) {
        return name.replace("_", "").toLowerCase(Locale.ROOT);
    }

    String columnName() {
        return name.replaceAll("(?<=[a-z\\d])(?=[A-Z])", "_").toLowerCase(Locale.ROOT);
    }

    @Nullable
    Object valueIn(Object owner) {
        return Reflection.run(() -> getter instanceof Method accessor
                ? accessor.invoke(owner)
                : ((Field) requireNonNull(getter)).get(owner));
    }

    static Class<?> raw(Type type) {
        return type instanceof Class<?> plain
                ? plain
                : type instanceof ParameterizedType generic
                        ? raw(generic.getRawType())
                        : type instanceof WildcardType bounded ? raw(bounded.getUpperBounds()[0]) : Object.class;
    }

    /** The {@code T} of {@code Optional<T>} or {@code List<T>}. */
    static Type argumentOf(Type type) {
        return type instanceof ParameterizedType generic ? generic.getActualTypeArguments()[0] : Object.class;
    }
}
