package io.sluice.value;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns a decoded value into the type that a caller asks for, or refuses where something would be lost. */
public final class Conversions {
    private static final Map<Class<?>, Class<?>> BOXES = Map.of(
            boolean.class,
            Boolean.class,
            byte.class,
            Byte.class,
            short.class,
            Short.class,
            int.class,
            Integer.class,
            long.class,
            Long.class,
            float.class,
            Float.class,
            double.class,
            Double.class,
            char.class,
            Character.class);
    private static final Pattern UUID_TEXT = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    private Conversions() {}

    public static Class<?> boxed(Class<?> type) {
        return type.isPrimitive() ? BOXES.getOrDefault(type, type) : type;
    }

    /** Throws {@link IllegalArgumentException} with a reason that does not quote the value. */
    @SuppressWarnings("unchecked")
    public static <T> T convert(Object value, Class<T> type) {
        Class<?> target = boxed(type);
        Object converted;
        try {
            converted = target.isInstance(value) ? value : attempt(value, target);
        } catch (NumberFormatException | DateTimeException unreadable) {
            throw new IllegalArgumentException("the value is not a valid " + target.getSimpleName());
        } catch (ArithmeticException overflow) {
            throw doesNotFit(target);
        }
        if (converted == null) {
            String from = value instanceof ByteBuffer
                    ? "ByteBuffer"
                    : value.getClass().getSimpleName();
            throw new IllegalArgumentException("there is no conversion from " + from + " to " + target.getSimpleName());
        }
        return (T) converted;
    }

    static IllegalArgumentException doesNotFit(Class<?> target) {
        return new IllegalArgumentException("the value does not fit " + target.getSimpleName() + " without loss");
    }

    private static @Nullable Object attempt(Object value, Class<?> target) {
        if (target == String.class || target == CharSequence.class) {
            return text(value);
        }
        if (Number.class.isAssignableFrom(target)) {
            return NumberConversions.convert(value, target);
        }
        if (target == Boolean.class) {
            return truth(value);
        }
        if (target == UUID.class) {
            return uuid(value);
        }
        if (target == byte[].class || target == ByteBuffer.class || target == Blob.class) {
            return binary(value, target);
        }
        if (ArrayConversions.isArray(target)) {
            return ArrayConversions.convert(value, target, Conversions::convert);
        }
        if (!(value instanceof String text)) {
            return TimeConversions.convert(value, target);
        }
        if (target == Clob.class) {
            return Lobs.clob(text);
        }
        if (target == Character.class) {
            if (text.length() != 1) {
                throw doesNotFit(target);
            }
            return text.charAt(0);
        }
        return target.isEnum() ? constant(text.stripTrailing(), target) : TimeConversions.parse(text.strip(), target);
    }

    private static @Nullable String text(Object value) {
        if (value instanceof BigDecimal number) {
            return number.toPlainString();
        }
        return value instanceof ByteBuffer ? null : value.toString();
    }

    private static @Nullable Boolean truth(Object value) {
        if (value instanceof Number number) {
            BigDecimal exact = convert(number, BigDecimal.class);
            if (exact.signum() != 0 && exact.compareTo(BigDecimal.ONE) != 0) {
                throw doesNotFit(Boolean.class);
            }
            return exact.signum() != 0;
        }
        if (!(value instanceof String text)) {
            return null;
        }
        return switch (text.strip().toLowerCase(Locale.ROOT)) {
            case "true", "t", "y", "1" -> true;
            case "false", "f", "n", "0" -> false;
            default -> throw doesNotFit(Boolean.class);
        };
    }

    private static @Nullable UUID uuid(Object value) {
        if (value instanceof String text) {
            if (!UUID_TEXT.matcher(text.strip()).matches()) {
                throw doesNotFit(UUID.class);
            }
            return UUID.fromString(text.strip());
        }
        if (!(value instanceof ByteBuffer bytes)) {
            return null;
        }
        if (bytes.remaining() != 16) {
            throw doesNotFit(UUID.class);
        }
        return new UUID(bytes.getLong(bytes.position()), bytes.getLong(bytes.position() + 8));
    }

    private static @Nullable Object binary(Object value, Class<?> target) {
        ByteBuffer bytes;
        if (value instanceof UUID uuid) {
            bytes = ByteBuffer.allocate(16)
                    .putLong(uuid.getMostSignificantBits())
                    .putLong(uuid.getLeastSignificantBits())
                    .flip();
        } else if (value instanceof ByteBuffer buffer) {
            bytes = buffer;
        } else {
            return null;
        }
        if (target == byte[].class) {
            return Lobs.copyOf(bytes);
        }
        return target == Blob.class ? Lobs.blob(bytes) : bytes;
    }

    private static Object constant(String name, Class<?> enumType) {
        for (Object constant : enumType.getEnumConstants()) {
            if (((Enum<?>) constant).name().equals(name)) {
                return constant;
            }
        }
        throw new IllegalArgumentException("the value is not a constant of " + enumType.getSimpleName());
    }
}
