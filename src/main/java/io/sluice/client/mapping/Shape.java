package io.sluice.client.mapping;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The properties of a record, a Kotlin data class or a JavaBean, and the way to make one.
 *
 * @param maker given which properties have a value, returns what makes the object from the values of all
 */
record Shape(List<Property> properties, Function<BitSet, Function<@Nullable Object[], Object>> maker) {
    private static final ClassValue<Optional<Shape>> SHAPES = new ClassValue<>() {
        @Override
        protected Optional<Shape> computeValue(Class<?> type) {
            return Optional.ofNullable(
                            type.isRecord()
                                    ? ofRecord(type)
                                    : KotlinClasses.isDataClass(type) ? KotlinClasses.shapeOf(type) : ofBean(type))
                    .filter(shape -> !shape.properties().isEmpty());
        }
    };

    /** Returns null for a type that is a single value. */
    static @Nullable Shape of(Class<?> type) {
        return SHAPES.get(type).orElse(null);
    }

    static Function<@Nullable Object[], Object> calling(Constructor<?> constructor) {
        constructor.setAccessible(true);
        return values -> {
            try {
                return constructor.newInstance(values);
            } catch (ReflectiveOperationException failure) {
                throw Reflection.unwrapped(failure);
            }
        };
    }

    private static Shape ofRecord(Class<?> type) {
        List<Property> properties = Arrays.stream(type.getRecordComponents())
                .map(part -> new Property(
                        part.getName(),
                        part.getType(),
                        part.getGenericType(),
                        Reflection.opened(part.getAccessor()),
                        false))
                .toList();
        Function<@Nullable Object[], Object> make = calling(Reflection.run(() -> type.getDeclaredConstructor(
                properties.stream().map(Property::type).toArray(Class<?>[]::new))));
        return new Shape(properties, present -> make);
    }

    /** The JDK's own classes with setters, such as {@code Date}, are values. */
    private static @Nullable Shape ofBean(Class<?> type) {
        Constructor<?> empty = Arrays.stream(type.getDeclaredConstructors())
                .filter(constructor -> constructor.getParameterCount() == 0)
                .findFirst()
                .orElse(null);
        if (empty == null || type.getName().startsWith("java.")) {
            return null;
        }
        Map<String, Method> setters = new TreeMap<>();
        for (Method method : type.getMethods()) {
            if (method.getName().matches("set\\p{Lu}.*")
                    && method.getParameterCount() == 1
                    && !Modifier.isStatic(method.getModifiers())
                    && !method.isBridge()) {
                setters.merge(
                        method.getName().substring(3), method, (one, other) -> matchesGetter(type, one) ? one : other);
            }
        }
        List<Method> inOrder = setters.values().stream().map(Reflection::opened).toList();
        Function<@Nullable Object[], Object> make = calling(empty);
        return new Shape(
                inOrder.stream()
                        .map(setter -> new Property(
                                Character.toLowerCase(setter.getName().charAt(3))
                                        + setter.getName().substring(4),
                                setter.getParameterTypes()[0],
                                setter.getGenericParameterTypes()[0],
                                getterFor(type, setter),
                                true))
                        .toList(),
                present -> values -> {
                    Object bean = make.apply(new Object[0]);
                    present.stream()
                            .forEach(index ->
                                    Reflection.run(() -> inOrder.get(index).invoke(bean, values[index])));
                    return bean;
                });
    }

    private static boolean matchesGetter(Class<?> type, Method setter) {
        Method getter = getterFor(type, setter);
        return getter != null && getter.getReturnType() == setter.getParameterTypes()[0];
    }

    private static @Nullable Method getterFor(Class<?> type, Method setter) {
        String name = setter.getName().substring(3);
        return Arrays.stream(type.getMethods())
                .filter(method -> method.getParameterCount() == 0
                        && (method.getName().equals("get" + name)
                                || method.getName().equals("is" + name)))
                .findFirst()
                .map(Reflection::opened)
                .orElse(null);
    }
}
