package io.sluice.protocol.row;

import io.r2dbc.spi.ColumnMetadata;
import io.r2dbc.spi.Nullability;
import io.r2dbc.spi.OutParameterMetadata;
import io.r2dbc.spi.Type;
import org.jspecify.annotations.Nullable;

/** A column or a returned parameter: what users are told about it, and how its values are decoded. */
public record Column(
        String name,
        Type type,
        Class<?> javaType,
        String nativeType,
        Nullability nullability,
        @Nullable Integer precision,
        @Nullable Integer scale,
        ValueReader reader)
        implements ColumnMetadata, OutParameterMetadata {
    /** The type of a column that R2DBC has no name for. */
    public static final Type ANY_TYPE = otherType("OTHER", Object.class);

    private record OtherType(String getName, Class<?> getJavaType) implements Type {}

    public static Type otherType(String name, Class<?> javaType) {
        return new OtherType(name, javaType);
    }

    /** A column of which a protocol tells only the name and type. */
    public static Column of(String name, Type type, Class<?> javaType, String nativeType, ValueReader reader) {
        return new Column(name, type, javaType, nativeType, Nullability.UNKNOWN, null, null, reader);
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public Type getType() {
        return type;
    }

    @Override
    public Class<?> getJavaType() {
        return javaType;
    }

    @Override
    public Object getNativeTypeMetadata() {
        return nativeType;
    }

    @Override
    public Nullability getNullability() {
        return nullability;
    }

    @Override
    public @Nullable Integer getPrecision() {
        return precision;
    }

    @Override
    public @Nullable Integer getScale() {
        return scale;
    }

    @Override
    public String toString() {
        return name + " " + nativeType;
    }
}
