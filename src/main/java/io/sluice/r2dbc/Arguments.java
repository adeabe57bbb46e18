package io.sluice.r2dbc;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Parameter;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.codec.NamedType;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Argument.Direction;
import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import io.sluice.value.Lobs;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.LocalDateTime;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns what an application binds into what a protocol encodes. */
final class Arguments {
    private Arguments() {}

    /** R2DBC asks for this exception where Java would throw a {@link NullPointerException}. */
    static <T> T required(@Nullable T value, String what) {
        if (value == null) {
            throw new IllegalArgumentException("The " + what + " must not be null");
        }
        return value;
    }

    static Argument of(Object value, ConnectionContext connection) {
        if (isUniversal(value) && connection.codecs.isEmpty()) {
            return new Argument(value, value.getClass(), null, Direction.IN);
        }
        if (!(value instanceof Parameter parameter)) {
            return ofValue(value, null, Direction.IN, connection);
        }
        Direction direction = !(value instanceof Parameter.Out)
                ? Direction.IN
                : value instanceof Parameter.In ? Direction.IN_OUT : Direction.OUT;
        Type sqlType = parameter.getType() instanceof Type.InferredType ? null : parameter.getType();
        return parameter.getValue() == null
                ? ofNull(parameter.getType().getJavaType(), sqlType, direction, connection)
                : ofValue(parameter.getValue(), sqlType, direction, connection);
    }

    /** Every protocol takes these as they are. Testing for a class is much cheaper than for the interfaces that the others may have. */
    private static boolean isUniversal(Object value) {
        return value instanceof String
                || value instanceof Long
                || value instanceof Integer
                || value.getClass() == BigDecimal.class
                || value instanceof LocalDateTime;
    }

    static Argument ofNull(Class<?> type, @Nullable Type sqlType, Direction direction, ConnectionContext connection) {
        Class<?> stored = connection.codecs.storedType(type);
        if (ArrayConversions.isArray(stored) && !connection.session.canBind(stored)) {
            stored = connection
                    .codecs
                    .storedType(ArrayConversions.elementType(stored))
                    .arrayType();
        }
        if (stored != Object.class) {
            requireBindable(stored, connection);
        }
        return new Argument(null, stored, sqlType == null ? lobType(type) : sqlType, direction);
    }

    private static Argument ofValue(
            Object given, @Nullable Type sqlType, Direction direction, ConnectionContext connection) {
        Object value = connection.codecs.storedValue(given);
        if (value instanceof Parameter typed && typed.getValue() != null) {
            return ofValue(typed.getValue(), typed.getType(), direction, connection);
        }
        if (Lobs.isLob(value)) {
            return new Argument(
                    value,
                    value instanceof Clob ? String.class : ByteBuffer.class,
                    sqlType == null ? lobType(value.getClass()) : sqlType,
                    direction);
        }
        if (sqlType instanceof NamedType
                && (value instanceof Map || ArrayConversions.isArray(value.getClass()))
                && connection.heldValues != null) {
            Object parts = partsOf(value, ArrayConversions.MAX_DEPTH, connection);
            if (parts instanceof Map
                    || ArrayConversions.leaves((List<?>) parts)
                            .anyMatch(leaf -> leaf instanceof Map || Lobs.isLob(leaf))) {
                return new Argument(parts, sqlType.getJavaType(), sqlType, direction);
            }
        }
        if (ArrayConversions.isArray(value.getClass()) && connection.heldValues != null) {
            return ofArray(value, sqlType, direction, connection);
        }
        if (value.getClass().isArray()
                && !connection.session.canBind(value.getClass())
                && connection.session.canBind(List.class)) {
            value = ArrayConversions.toLists(value, connection.codecs::storedValue);
        }
        if (sqlType != null && sqlType.getJavaType() != Object.class) {
            value = Conversions.convert(value, connection.codecs.storedType(sqlType.getJavaType()));
        }
        Class<?> stored = value instanceof ByteBuffer ? ByteBuffer.class : value.getClass();
        requireBindable(stored, connection);
        return new Argument(value, stored, sqlType, direction);
    }

    /** The elements' type is the array's own. A collection has none, so there it is that of its elements, if they share one. */
    private static Argument ofArray(
            Object array, @Nullable Type sqlType, Direction direction, ConnectionContext connection) {
        List<@Nullable Object> items = ArrayConversions.toLists(array, connection.codecs::storedValue);
        Set<Class<?>> present = new HashSet<>();
        ArrayConversions.leaves(items)
                .forEach(leaf -> present.add(leaf instanceof ByteBuffer ? ByteBuffer.class : leaf.getClass()));
        present.forEach(type -> requireBindable(type, connection));
        Class<?> element = present.size() == 1
                ? present.iterator().next()
                : present.isEmpty()
                        ? connection.codecs.storedType(ArrayConversions.elementType(array.getClass()))
                        : Object.class;
        boolean isObject = sqlType != null && sqlType.getJavaType() == Map.class;
        return new Argument(items, isObject ? Map.class : element.arrayType(), sqlType, direction);
    }

    /** A value of a named type as lists and maps. Unlike a plain array, it may hold objects and large objects. */
    private static Object partsOf(Object given, int depthLeft, ConnectionContext connection) {
        if (depthLeft == 0) {
            throw new IllegalArgumentException(
                    "The object is nested more than " + ArrayConversions.MAX_DEPTH + " deep");
        }
        if (ArrayConversions.isArray(given.getClass())) {
            return ArrayConversions.toLists(given, item -> partsOf(item, depthLeft - 1, connection));
        }
        if (given instanceof Map<?, ?> fields) {
            Map<String, @Nullable Object> parts = new LinkedHashMap<>();
            fields.forEach((name, field) ->
                    parts.put(String.valueOf(name), field == null ? null : partsOf(field, depthLeft - 1, connection)));
            return parts;
        }
        Object stored = connection.codecs.storedValue(given);
        if (!Lobs.isLob(stored)) {
            requireBindable(stored instanceof ByteBuffer ? ByteBuffer.class : stored.getClass(), connection);
        }
        return stored;
    }

    private static @Nullable Type lobType(Class<?> type) {
        if (Clob.class.isAssignableFrom(type)) {
            return R2dbcType.CLOB;
        }
        return Blob.class.isAssignableFrom(type) ? R2dbcType.BLOB : null;
    }

    private static void requireBindable(Class<?> stored, ConnectionContext connection) {
        if (!connection.session.canBind(stored)) {
            throw new IllegalArgumentException("Cannot bind a " + stored.getName()
                    + ": the protocol has no such type, and there is no Codec for it");
        }
    }
}
