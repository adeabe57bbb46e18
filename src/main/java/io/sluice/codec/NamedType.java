package io.sluice.codec;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Type;
import java.util.Map;

/**
 * An array or object type that was made by {@code CREATE TYPE}. Oracle needs its name to take or return a value.
 *
 * <pre>{@code
 * statement.bind("ids", Parameters.in(NamedType.array("ID_LIST"), new int[] {1, 2}));
 * }</pre>
 */
public final class NamedType implements Type {
    private final String name;
    private final boolean isObject;

    private NamedType(String name, boolean isObject) {
        this.name = requireNonNull(name);
        this.isObject = isObject;
    }

    /** {@return a {@code VARRAY} or nested table type} Its value is an array or a collection. */
    public static NamedType array(String name) {
        return new NamedType(name, false);
    }

    /** {@return an {@code OBJECT} type} Its value is a {@code Map} of its attributes, or an array or a list of them in their order. It is read as a {@code Map}. */
    public static NamedType object(String name) {
        return new NamedType(name, true);
    }

    @Override
    public Class<?> getJavaType() {
        return isObject ? Map.class : Object[].class;
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public String toString() {
        return name;
    }
}
