package io.sluice.value;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import org.jspecify.annotations.Nullable;

/** Conversions to the number types. */
final class NumberConversions {
    /** Text such as 1e999999999 is cheap to parse and ruinous to expand. */
    private static final int MAX_DIGITS = 200_000;

    private NumberConversions() {}

    static @Nullable Object convert(Object value, Class<?> target) {
        if (value instanceof Float || value instanceof Double) {
            double binary = ((Number) value).doubleValue();
            if (target == Double.class) {
                return binary;
            }
            if (target == Float.class && ((float) binary == binary || Double.isNaN(binary))) {
                return (float) binary;
            }
        }
        BigDecimal number = decimal(value);
        if (number == null) {
            return null;
        }
        if (Math.abs((long) number.scale()) > MAX_DIGITS) {
            throw Conversions.doesNotFit(target);
        }
        if (target == BigDecimal.class || target == Number.class) {
            return number.scale() < 0 ? number.setScale(0) : number;
        }
        if (target == Long.class) {
            return number.longValueExact();
        }
        if (target == Integer.class) {
            return number.intValueExact();
        }
        if (target == Short.class) {
            return number.shortValueExact();
        }
        if (target == Byte.class) {
            return number.byteValueExact();
        }
        if (target == BigInteger.class) {
            return number.toBigIntegerExact();
        }
        if (target == Double.class) {
            return nearest(number, number.doubleValue());
        }
        return target == Float.class ? nearest(number, number.floatValue()) : null;
    }

    private static @Nullable BigDecimal decimal(Object value) {
        if (value instanceof BigDecimal number) {
            return number;
        }
        if (value instanceof BigInteger number) {
            return new BigDecimal(number);
        }
        if (value instanceof Float || value instanceof Double) {
            double binary = ((Number) value).doubleValue();
            // The shortest text of 2^62 ends in zeros that the number does not have.
            return binary == Math.rint(binary) && Math.abs(binary) <= 0x1p63
                    ? new BigDecimal(binary)
                    : new BigDecimal(value.toString());
        }
        if (value instanceof Number number) {
            return BigDecimal.valueOf(number.longValue());
        }
        if (value instanceof Boolean truth) {
            return truth ? BigDecimal.ONE : BigDecimal.ZERO;
        }
        return value instanceof String text && text.length() <= MAX_DIGITS ? new BigDecimal(text.strip()) : null;
    }

    /** Few fractions have an exact binary form, so they are rounded. The magnitude and every digit before the point must survive. */
    private static Number nearest(BigDecimal number, Number rounded) {
        double binary = rounded.doubleValue();
        boolean everyUnitIsExact = Math.abs(binary) < (rounded instanceof Float ? 0x1p24 : 0x1p53);
        boolean fits = everyUnitIsExact
                ? binary != 0 || number.signum() == 0
                : Double.isFinite(binary)
                        && (readsBackAs(number, rounded) || new BigDecimal(binary).compareTo(number) == 0);
        if (!fits) {
            throw Conversions.doesNotFit(rounded.getClass());
        }
        return rounded;
    }

    private static boolean readsBackAs(BigDecimal number, Number rounded) {
        MathContext digits = new MathContext(rounded instanceof Float ? 6 : 15);
        return new BigDecimal(rounded.toString()).compareTo(number) == 0
                || new BigDecimal(rounded.doubleValue(), digits).compareTo(number) == 0;
    }
}
