package io.sluice.value;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import io.sluice.codec.Codec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The application's codecs in front of the built-in conversions. */
public final class Codecs {
    /** The built-in conversions alone. */
    public static final Codecs BUILT_IN = new Codecs(List.of());

    private final Map<Class<?>, Codec<?, ?>> byType = new LinkedHashMap<>();
    private final boolean isEmpty;

    /** Of two codecs for one type, the first wins. */
    public Codecs(List<Codec<?, ?>> codecs) {
        isEmpty = codecs.isEmpty();
        codecs.forEach(codec -> byType.putIfAbsent(Conversions.boxed(codec.type()), codec));
    }

    /** Whether the application has a codec for exactly this type. */
    public boolean reads(Class<?> type) {
        return byType.containsKey(Conversions.boxed(type));
    }

    public boolean binds(Class<?> type) {
        return codecFor(type) != null;
    }

    public boolean isEmpty() {
        return isEmpty;
    }

    /** The type that a protocol should decode, so that it can be read as the given one. */
    public Class<?> decodedType(Class<?> wanted) {
        Codec<?, ?> codec = isEmpty ? null : byType.get(Conversions.boxed(wanted));
        return codec == null ? wanted : codec.storedType();
    }

    @SuppressWarnings("unchecked")
    public <T> T read(Object value, Class<T> type) {
        Codec<?, ?> codec = byType.get(Conversions.boxed(type));
        if (codec != null) {
            return (T) decode(codec, value);
        }
        Object array = !isEmpty && type.isArray() && type != byte[].class
                ? ArrayConversions.convert(value, type, this::read)
                : null;
        return array != null ? (T) array : Conversions.convert(value, type);
    }

    /** Reduces a bound value to the few types that protocols encode. What is mutable is copied. */
    public Object storedValue(Object given) {
        Codec<?, ?> codec = codecFor(given.getClass());
        Object value = codec == null ? given : encode(codec, given);
        if (value instanceof byte[] bytes) {
            return ByteBuffer.wrap(bytes.clone());
        }
        if (value instanceof ByteBuffer buffer) {
            return ByteBuffer.wrap(Lobs.copyOf(buffer));
        }
        if (value instanceof Enum<?> constant) {
            return constant.name();
        }
        if (value instanceof CharSequence || value instanceof Character) {
            return value.toString();
        }
        if (value instanceof BigInteger number) {
            return new BigDecimal(number);
        }
        if (value instanceof Byte number) {
            return number.shortValue();
        }
        if (value instanceof Instant instant) {
            return instant.equals(Instant.MAX)
                    ? OffsetDateTime.MAX
                    : instant.equals(Instant.MIN) ? OffsetDateTime.MIN : instant.atOffset(ZoneOffset.UTC);
        }
        return value instanceof ZonedDateTime moment ? moment.toOffsetDateTime() : value;
    }

    /** The type that a value of the given one has once it is stored, and a large object collected. */
    public Class<?> storedType(Class<?> given) {
        Codec<?, ?> codec = codecFor(given);
        Class<?> type = Conversions.boxed(codec == null ? given : codec.storedType());
        if (type == byte[].class || ByteBuffer.class.isAssignableFrom(type) || Blob.class.isAssignableFrom(type)) {
            return ByteBuffer.class;
        }
        if (Enum.class.isAssignableFrom(type)
                || CharSequence.class.isAssignableFrom(type)
                || Clob.class.isAssignableFrom(type)
                || type == Character.class) {
            return String.class;
        }
        if (type == BigInteger.class || type == Number.class) {
            return BigDecimal.class;
        }
        if (type == Byte.class) {
            return Short.class;
        }
        return type == Instant.class || type == ZonedDateTime.class ? OffsetDateTime.class : type;
    }

    private @Nullable Codec<?, ?> codecFor(Class<?> type) {
        if (byType.isEmpty()) {
            return null;
        }
        Codec<?, ?> exact = byType.get(type);
        return exact != null
                ? exact
                : byType.values().stream()
                        .filter(codec -> codec.type().isAssignableFrom(type))
                        .findFirst()
                        .orElse(null);
    }

    private static <T, S> T decode(Codec<T, S> codec, Object value) {
        return codec.decode(Conversions.convert(value, codec.storedType()));
    }

    private static <T, S> S encode(Codec<T, S> codec, Object value) {
        return codec.encode(codec.type().cast(value));
    }
}
