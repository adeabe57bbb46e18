package io.sluice.client.mapping;

import static java.util.Objects.requireNonNull;

import io.sluice.value.Conversions;
import java.lang.annotation.Annotation;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Kotlin's data classes and value classes, by how they are compiled. This spares users kotlin-reflect. */
public final class KotlinClasses {
    /** A value class: the functions that check its one value, box it, and take it out again. */
    private record ValueClass(Method check, Method box, Method unbox) {}

    private static final ClassValue<Optional<ValueClass>> VALUE_CLASSES = new ClassValue<>() {
        @Override
        protected Optional<ValueClass> computeValue(Class<?> type) {
            return metadataOf(type)
                    .flatMap(unused -> method(type, "unbox-impl"))
                    .map(unbox -> new ValueClass(
                            Reflection.opened(Reflection.run(
                                    () -> type.getDeclaredMethod("constructor-impl", unbox.getReturnType()))),
                            method(type, "box-impl").orElseThrow(),
                            unbox));
        }
    };

    private KotlinClasses() {}

    /** The type inside a value class; any other type itself. */
    public static Class<?> underlying(Class<?> type) {
        return VALUE_CLASSES
                .get(type)
                .<Class<?>>map(value -> Conversions.boxed(value.unbox().getReturnType()))
                .orElse(type);
    }

    /** The value as the type, if that is a value class. */
    public static @Nullable Object box(Class<?> type, @Nullable Object value) {
        ValueClass wrapper = VALUE_CLASSES.get(type).orElse(null);
        return wrapper == null || value == null
                ? value
                : Reflection.run(
                        () -> wrapper.box().invoke(null, wrapper.check().invoke(null, value)));
    }

    static @Nullable Object unbox(Object value) {
        ValueClass wrapper = VALUE_CLASSES.get(value.getClass()).orElse(null);
        return wrapper == null ? value : Reflection.run(() -> wrapper.unbox().invoke(value));
    }

    static boolean isDataClass(Class<?> type) {
        return metadataOf(type).isPresent() && componentCount(type) > 0;
    }

    /** The constructor's properties are the first fields, and each has a component function. */
    static Shape shapeOf(Class<?> type) {
        BitSet defaults = KotlinMetadata.parametersWithDefaults(metadataOf(type).orElseThrow());
        List<Field> fields = Arrays.stream(type.getDeclaredFields())
                .filter(field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic())
                .limit(componentCount(type))
                .toList();
        List<Property> properties = IntStream.range(0, fields.size())
                .mapToObj(index -> new Property(
                        fields.get(index).getName(),
                        fields.get(index).getType(),
                        fields.get(index).getGenericType(),
                        Reflection.opened(fields.get(index)),
                        defaults.get(index)))
                .toList();
        return new Shape(
                properties,
                present -> present.cardinality() == fields.size()
                        ? Shape.calling(constructor(type, properties, List.of()))
                        : withDefaults(type, properties, present));
    }

    /** A second constructor takes, after the values, a bit for each that is to be its default, and a marker. */
    private static Function<@Nullable Object[], Object> withDefaults(
            Class<?> type, List<Property> properties, BitSet present) {
        int count = properties.size();
        int masks = (count + Integer.SIZE - 1) / Integer.SIZE;
        List<Class<?>> more = new ArrayList<>(Collections.nCopies(masks, int.class));
        more.add(Reflection.run(
                () -> Class.forName("kotlin.jvm.internal.DefaultConstructorMarker", false, type.getClassLoader())));
        Function<@Nullable Object[], Object> make = Shape.calling(constructor(type, properties, more));
        @Nullable Object[] template = new Object[count + masks + 1];
        Arrays.fill(template, count, count + masks, 0);
        for (int index = present.nextClearBit(0); index < count; index = present.nextClearBit(index + 1)) {
            template[index] = Array.get(Array.newInstance(properties.get(index).type(), 1), 0);
            template[count + index / Integer.SIZE] =
                    (Integer) requireNonNull(template[count + index / Integer.SIZE]) | 1 << index;
        }
        return values -> {
            @Nullable Object[] all = template.clone();
            present.stream().forEach(index -> all[index] = values[index]);
            return make.apply(all);
        };
    }

    private static Constructor<?> constructor(Class<?> type, List<Property> properties, List<Class<?>> more) {
        return Reflection.run(() ->
                type.getDeclaredConstructor(Stream.concat(properties.stream().map(Property::type), more.stream())
                        .toArray(Class<?>[]::new)));
    }

    private static long componentCount(Class<?> type) {
        return Arrays.stream(type.getDeclaredMethods())
                .filter(method -> !method.isSynthetic() && method.getName().matches("component\\d+([-$].*)?"))
                .count();
    }

    private static Optional<Method> method(Class<?> type, String name) {
        return Arrays.stream(type.getDeclaredMethods())
                .filter(method -> method.getName().equals(name))
                .findFirst()
                .map(Reflection::opened);
    }

    private static Optional<Annotation> metadataOf(Class<?> type) {
        return Arrays.stream(type.getAnnotations())
                .filter(annotation -> annotation.annotationType().getName().equals("kotlin.Metadata"))
                .findFirst();
    }
}
