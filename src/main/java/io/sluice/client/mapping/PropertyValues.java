package io.sluice.client.mapping;

import io.sluice.value.Codecs;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the values to bind in the application's objects. */
public final class PropertyValues {
    private PropertyValues() {}

    /** Whether it is a record, a data class or a bean. */
    public static boolean hasProperties(Object source) {
        return Shape.of(source.getClass()) != null;
    }

    /** Gives the receiver the value for this marker, if the object or one inside it has one. Returns whether it did. */
    public static boolean find(Object source, String marker, Consumer<@Nullable Object> receiver) {
        return find(source, source.getClass(), Property.normalized(marker), receiver);
    }

    private static boolean find(
            @Nullable Object owner, Class<?> type, String name, Consumer<@Nullable Object> receiver) {
        Shape shape = Shape.of(type);
        List<Property> readable = shape == null
                ? List.of()
                : shape.properties().stream()
                        .filter(property ->
                                property.getter() != null && name.startsWith(Property.normalized(property.name())))
                        .sorted(Comparator.comparingInt(
                                property -> -property.name().length()))
                        .toList();
        for (Property property : readable) {
            Object value = owner == null ? null : property.valueIn(owner);
            String rest = name.substring(Property.normalized(property.name()).length());
            if (rest.isEmpty()) {
                receiver.accept(value);
                return true;
            }
            boolean isOptional = property.type() == Optional.class;
            if (find(
                    isOptional && value != null ? ((Optional<?>) value).orElse(null) : value,
                    isOptional ? Property.raw(Property.argumentOf(property.generic())) : property.type(),
                    rest,
                    receiver)) {
                return true;
            }
        }
        return false;
    }

    /** What is inside an {@code Optional} or a Kotlin value class, unless the application has a codec for that. */
    public static @Nullable Object unwrapped(@Nullable Object value, Codecs codecs) {
        if (value == null || codecs.binds(value.getClass())) {
            return value;
        }
        PrimitiveOptional primitive = PrimitiveOptional.of(value.getClass());
        if (primitive != null) {
            return primitive.unwrap(value);
        }
        return value instanceof Optional<?> optional
                ? unwrapped(optional.orElse(null), codecs)
                : KotlinClasses.unbox(value);
    }
}
