package io.sluice.protocol;

import io.r2dbc.spi.Type;
import org.jspecify.annotations.Nullable;

/**
 * A bound parameter.
 *
 * @param value an instance of the Java type, or null
 * @param javaType one of the stored types; {@code Object} for a null of no known type
 * @param sqlType the type that the application asked for, if it did
 */
public record Argument(
        @Nullable Object value, Class<?> javaType, @Nullable Type sqlType, Direction direction) {
    public enum Direction {
        IN,
        OUT,
        IN_OUT
    }

    public Argument withValue(Object newValue) {
        return new Argument(newValue, javaType, sqlType, direction);
    }

    @Override
    public String toString() {
        return direction + " " + javaType.getSimpleName();
    }
}
