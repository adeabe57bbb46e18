package io.sluice.oconnector.message;

import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.transport.WireException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;

/** Parameter values of the O-Bridge dialect, which are laid out as .NET's {@code BinaryWriter} does it. */
public final class DotNetValues {
    private static final LocalDateTime FIRST_TICK = LocalDateTime.of(1, 1, 1, 0, 0);
    private static final long TICKS_IN_SECOND = 10_000_000;
    private static final int MAX_SCALE = 28;

    private DotNetValues() {}

    /** Whether .NET's decimal holds the number exactly. */
    public static boolean fitsDecimal(BigDecimal number) {
        if ((long) number.precision() - number.scale() > MAX_SCALE + 1) {
            return false;
        }
        BigDecimal shortest = shortest(number);
        return shortest.scale() <= MAX_SCALE && shortest.unscaledValue().abs().bitLength() <= 96;
    }

    private static BigDecimal shortest(BigDecimal number) {
        BigDecimal stripped = number.stripTrailingZeros();
        return stripped.scale() < 0 ? stripped.setScale(0) : stripped;
    }

    public static Object read(FieldReader in, ParameterType type) {
        return switch (type) {
            case INT16 -> (short) in.readLittleEndian(2);
            case INT32 -> (int) in.readLittleEndian(4);
            case INT64 -> in.readLittleEndian(8);
            case DECIMAL -> readDecimal(in);
            case DATE -> {
                long ticks = in.readLittleEndian(8);
                yield FIRST_TICK.plusSeconds(ticks / TICKS_IN_SECOND).plusNanos(ticks % TICKS_IN_SECOND * 100);
            }
            default -> {
                if (!type.isKnownToOBridge()) {
                    throw new WireException("the O-Bridge dialect has no encoding for a " + type + " parameter");
                }
                yield type.encoding().read(in, 0);
            }
        };
    }

    public static void write(FieldWriter out, ParameterType type, Object value) {
        switch (type) {
            case INT16 -> out.writeLittleEndian((Short) value, 2);
            case INT32 -> out.writeLittleEndian((Integer) value, 4);
            case INT64 -> out.writeLittleEndian((Long) value, 8);
            case DECIMAL -> writeDecimal(out, (BigDecimal) value);
            case DATE -> out.writeLittleEndian(ticks((LocalDateTime) value), 8);
            default -> {
                if (!type.isKnownToOBridge()) {
                    throw new IllegalArgumentException("the O-Bridge dialect has no encoding for " + type);
                }
                type.encoding().write(out, value, 0);
            }
        }
    }

    private static long ticks(LocalDateTime time) {
        if (time.getYear() < 1 || time.getYear() > 9999 || time.getNano() % 100 != 0) {
            throw new IllegalArgumentException("a .NET date holds the years 1 to 9999, in steps of 100 ns");
        }
        return ChronoUnit.SECONDS.between(FIRST_TICK, time) * TICKS_IN_SECOND + time.getNano() / 100;
    }

    private static BigDecimal readDecimal(FieldReader in) {
        byte[] magnitude = new byte[12];
        for (int index = magnitude.length - 1; index >= 0; index--) {
            magnitude[index] = (byte) in.readByte();
        }
        int flags = (int) in.readLittleEndian(4);
        return new BigDecimal(new BigInteger(flags < 0 ? -1 : 1, magnitude), (flags >> 16) & 0xFF);
    }

    private static void writeDecimal(FieldWriter out, BigDecimal number) {
        if (!fitsDecimal(number)) {
            throw new IllegalArgumentException("the number does not fit the 96 bits of a .NET decimal");
        }
        boolean fitsAsItIs = number.scale() >= 0
                && number.scale() <= MAX_SCALE
                && number.unscaledValue().abs().bitLength() <= 96;
        BigDecimal sent = fitsAsItIs ? number : shortest(number);
        BigInteger magnitude = sent.unscaledValue().abs();
        out.writeLittleEndian(magnitude.longValue(), 8);
        out.writeLittleEndian(magnitude.shiftRight(64).longValue(), 4);
        out.writeLittleEndian(((long) sent.scale() << 16) | (sent.signum() < 0 ? 1L << 31 : 0), 4);
    }
}
