package io.sluice.oconnector.value;

import io.sluice.transport.ByteReader;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.WireException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.stream.LongStream;

/** Decimal numbers: a sign and exponent, then base-100 digits of which the last has bit 7 set. */
public final class NumberCodec {
    /** Enough for PostgreSQL's longest numeric. */
    static final int MAX_BYTES = 80_000;

    /** Any number of so many digits fits a long. */
    public static final int LONG_DIGITS = 18;

    private static final int NEGATIVE = 0x40;
    private static final int LONG_EXPONENT = 63;
    private static final long HIGH_BITS = 0x8080808080808080L;
    private static final long[] TEN_TO =
            LongStream.iterate(1, power -> power * 10).limit(19).toArray();

    private NumberCodec() {}

    /** The index after the number. */
    static int end(byte[] bytes, int start, int limit) {
        int length = shortLength(ByteReader.window(bytes, start));
        if (length <= Long.BYTES) {
            return start + length;
        }
        int index = firstDigit(bytes, start);
        while (index < limit && bytes[index] >= 0) {
            index++;
        }
        return start + WireException.requireWithin(index - start, MAX_BYTES, "the length of a number") + 1;
    }

    /** Most numbers lie within eight bytes, where no loop is needed, whose end a processor could not predict. Any other gives more than eight. */
    private static int shortLength(long window) {
        boolean hasExponentByte = (window >>> 56 & ~NEGATIVE) == LONG_EXPONENT;
        return hasExponentByte ? Long.BYTES + 1 : Long.numberOfLeadingZeros(window & HIGH_BITS) / 8 + 1;
    }

    /** Gives a {@code Long} or {@code Integer} directly where that is wanted and fits; otherwise a decimal of at least the declared scale. */
    public static Object read(byte[] bytes, int start, int declaredScale, Class<?> wanted) {
        long window = ByteReader.window(bytes, start);
        int length = shortLength(window);
        if (length > Long.BYTES) {
            return rescale(large(bytes, start), declaredScale);
        }
        int head = (int) (window >> 56);
        long magnitude = head < 0 ? head & 0x7F : joinDigits(window << 8 >>> (72 - 8 * length) & ~HIGH_BITS);
        int sign = head >= NEGATIVE ? -1 : 1;
        int exponent = head < 0 ? 0 : (head & 0x3F) - 32;
        boolean integer = exponent >= 0 && (wanted == Long.class || wanted == Integer.class);
        int scale = integer ? 0 : Math.max(Math.max(declaredScale, 0), -exponent);
        int zeros = scale + exponent;
        if (zeros >= TEN_TO.length || magnitude >= TEN_TO[TEN_TO.length - 1 - zeros]) {
            return rescale(BigDecimal.valueOf(sign * magnitude, -exponent), declaredScale);
        }
        long unscaled = sign * magnitude * TEN_TO[zeros];
        if (integer && wanted == Integer.class && (int) unscaled == unscaled) {
            return Integer.valueOf((int) unscaled);
        }
        return integer ? (Object) unscaled : BigDecimal.valueOf(unscaled, scale);
    }

    /** Each byte is a base-100 digit. Neighbours are joined in pairs, then in fours. */
    private static long joinDigits(long digits) {
        // Adding 28 carries into bit 7 exactly where a digit is above 99.
        if (((digits + 0x1C1C1C1C1C1C1C1CL) & HIGH_BITS) != 0) {
            throw new IllegalArgumentException("a number has a digit above 99");
        }
        long pairs = (digits >>> 8 & 0x00FF00FF00FF00FFL) * 100 + (digits & 0x00FF00FF00FF00FFL);
        long fours = (pairs >>> 16 & 0x0000FFFF0000FFFFL) * 10_000 + (pairs & 0x0000FFFF0000FFFFL);
        return (fours >>> 32) * 100_000_000 + (fours & 0xFFFFFFFFL);
    }

    private static int firstDigit(byte[] bytes, int start) {
        return start + ((bytes[start] & 0x3F) == LONG_EXPONENT ? 2 : 1);
    }

    private static BigDecimal large(byte[] bytes, int start) {
        int head = bytes[start];
        int first = firstDigit(bytes, start);
        int exponent = first == start + 1 ? (head & 0x3F) - 32 : (bytes[start + 1] & 0xFF) - 130;
        int last = first;
        while (bytes[last] >= 0) {
            last++;
        }
        BigInteger magnitude = magnitude(bytes, first, last + 1);
        return new BigDecimal((head & NEGATIVE) == 0 ? magnitude : magnitude.negate(), -exponent);
    }

    /** By halves, so that the time does not grow with the square of the length. */
    private static BigInteger magnitude(byte[] bytes, int from, int to) {
        if (to - from > Long.BYTES) {
            int middle = (from + to) >>> 1;
            return magnitude(bytes, from, middle)
                    .multiply(BigInteger.TEN.pow(2 * (to - middle)))
                    .add(magnitude(bytes, middle, to));
        }
        return BigInteger.valueOf(joinDigits(
                ByteReader.bigEndian(bytes, from, to - from) & 0x7F7F7F7F7F7F7F7FL >>> (64 - 8 * (to - from))));
    }

    private static BigDecimal rescale(BigDecimal number, int declaredScale) {
        return number.setScale(Math.max(Math.max(declaredScale, 0), number.scale()));
    }

    /** The encoding drops zeros at the end, and a reader puts back only those of the declared scale. */
    public static boolean keepsScale(BigDecimal number, int declaredScale) {
        return number.scale() <= Math.max(declaredScale, 0)
                || (number.precision() <= LONG_DIGITS
                        ? unscaled(number) % 10 != 0
                        : number.stripTrailingZeros().scale() == number.scale());
    }

    /** The digits of a number that has at most {@link #LONG_DIGITS}, without the detour through a {@code BigInteger}. */
    public static long unscaled(BigDecimal number) {
        return number.scale() == 0
                ? number.longValue()
                : number.scaleByPowerOfTen(number.scale()).longValue();
    }

    public static void write(ByteWriter out, long value) {
        write(out, value, 0);
    }

    public static void write(ByteWriter out, BigDecimal value) {
        if (value.precision() <= LONG_DIGITS) {
            write(out, unscaled(value), -(long) value.scale());
            return;
        }
        if (value.precision() > 2 * (MAX_BYTES - 2)) {
            throw new IllegalArgumentException("the number has more than " + 2 * (MAX_BYTES - 2) + " digits");
        }
        String digits = value.unscaledValue().abs().toString();
        int length = digits.length();
        while (digits.charAt(length - 1) == '0') {
            length--;
        }
        long exponent = (long) digits.length() - length - value.scale();
        if (length <= LONG_DIGITS) {
            write(out, value.signum() * Long.parseLong(digits, 0, length, 10), exponent);
            return;
        }
        writeHead(out, value.signum() < 0, exponent);
        for (int pairEnd = 2 - length % 2; pairEnd <= length; pairEnd += 2) {
            out.writeByte(
                    Integer.parseInt(digits, Math.max(0, pairEnd - 2), pairEnd, 10) | (pairEnd == length ? 0x80 : 0));
        }
    }

    /** Writes unscaled x 10^exponent. */
    private static void write(ByteWriter out, long unscaled, long exponent) {
        long digits = unscaled;
        long shifted = digits == 0 ? 0 : exponent;
        for (; digits != 0 && digits % 10 == 0; digits /= 10) {
            shifted++;
        }
        if (digits >= 0 && digits <= 127 && shifted >= 0 && shifted <= 2 && digits * TEN_TO[(int) shifted] <= 127) {
            out.writeByte(0x80 | (int) (digits * TEN_TO[(int) shifted]));
            return;
        }
        writeHead(out, digits < 0, shifted);
        int count = 1;
        for (long rest = digits / 100; rest != 0; rest /= 100) {
            count++;
        }
        int first = out.reserve(count);
        byte[] bytes = out.array();
        for (int index = first + count - 1; index >= first; index--, digits /= 100) {
            bytes[index] = (byte) Math.abs(digits % 100);
        }
        bytes[first + count - 1] |= (byte) 0x80;
    }

    private static void writeHead(ByteWriter out, boolean negative, long exponent) {
        if (exponent < -130 || exponent > 125) {
            throw new IllegalArgumentException("the number's exponent is outside the protocol's range of -130 to 125");
        }
        boolean isShort = exponent >= -32 && exponent <= 30;
        out.writeByte((negative ? NEGATIVE : 0) | (isShort ? (int) exponent + 32 : LONG_EXPONENT));
        if (!isShort) {
            out.writeByte((int) exponent + 130);
        }
    }
}
