package io.sluice.fourd;

import io.sluice.transport.ByteReader;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.WireException;
import java.math.BigDecimal;
import java.math.BigInteger;

/** VK_FLOAT: an exponent, a sign and a count of digits, then that many bytes, of which the first half hold two digits each. */
final class Decimals {
    private static final int MAX_DIGITS = 32_767;

    private Decimals() {}

    /** Reads up to the digits, and returns their count. */
    static int readLength(ByteReader in) {
        in.skip(5);
        return WireException.requireWithin(in.readLittleEndian(4), MAX_DIGITS, "the number of digits");
    }

    static BigDecimal read(ByteReader in) {
        long exponent = in.readLittleEndian(4);
        long sign = in.readLittleEndian(1);
        int count = (int) in.readLittleEndian(4);
        requireExponent(exponent);
        StringBuilder digits = new StringBuilder("0");
        while (digits.length() <= count) {
            int pair = in.readByte();
            if (pair > 99) {
                throw new IllegalArgumentException("a number has a pair of digits above 99");
            }
            digits.append(pair / 10).append(pair % 10);
        }
        BigDecimal number = new BigDecimal(new BigInteger(digits.substring(0, count + 1)), count - (int) exponent);
        return sign == 0
                ? BigDecimal.ZERO
                : (sign < 0 ? number.negate() : number).setScale(Math.max(0, number.scale()));
    }

    static void write(ByteWriter out, BigDecimal given) {
        if (given.precision() > MAX_DIGITS) {
            throw new IllegalArgumentException("the number has more than " + MAX_DIGITS + " digits");
        }
        BigDecimal number = given.stripTrailingZeros();
        String digits = number.unscaledValue().abs().toString();
        out.writeLittleEndian(number.signum() == 0 ? 0 : requireExponent((long) digits.length() - number.scale()), 4);
        out.writeByte(number.signum());
        out.writeLittleEndian(digits.length(), 4);
        for (int index = 0; index < 2 * digits.length(); index += 2) {
            out.writeByte(10 * digit(digits, index) + digit(digits, index + 1));
        }
    }

    private static long requireExponent(long exponent) {
        if (Math.abs(exponent) > MAX_DIGITS) {
            throw new IllegalArgumentException("the number's exponent is beyond " + MAX_DIGITS);
        }
        return exponent;
    }

    private static int digit(String digits, int index) {
        return index < digits.length() ? digits.charAt(index) - '0' : 0;
    }
}
