package io.sluice.client.mapping;

import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** {@link OptionalInt} and its like, which share no type with {@link Optional} or with each other. */
enum PrimitiveOptional {
    INT(Integer.class),
    LONG(Long.class),
    DOUBLE(Double.class);

    final Class<? extends Number> content;

    PrimitiveOptional(Class<? extends Number> content) {
        this.content = content;
    }

    static @Nullable PrimitiveOptional of(Class<?> type) {
        return type == OptionalInt.class
                ? INT
                : type == OptionalLong.class ? LONG : type == OptionalDouble.class ? DOUBLE : null;
    }

    Object wrap(@Nullable Number value) {
        return switch (this) {
            case INT -> value == null ? OptionalInt.empty() : OptionalInt.of(value.intValue());
            case LONG -> value == null ? OptionalLong.empty() : OptionalLong.of(value.longValue());
            case DOUBLE -> value == null ? OptionalDouble.empty() : OptionalDouble.of(value.doubleValue());
        };
    }

    @Nullable
    Object unwrap(Object optional) {
        return optional.equals(wrap(null))
                ? null
                : switch (this) {
                    case INT -> (Object) ((OptionalInt) optional).getAsInt();
                    case LONG -> (Object) ((OptionalLong) optional).getAsLong();
                    case DOUBLE -> (Object) ((OptionalDouble) optional).getAsDouble();
                };
    }
}
