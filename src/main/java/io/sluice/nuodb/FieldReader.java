package io.sluice.nuodb;

import static java.util.Objects.requireNonNullElse;

import io.sluice.transport.ByteReader;
import io.sluice.transport.WireException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Reads tagged values. */
final class FieldReader extends ByteReader {
    private static final int MAX_DECIMAL_BYTES = 4096;

    private final int version;
    private final Times times;

    FieldReader(byte[] bytes, int position, int end, int version, Times times) {
        super(bytes, position, end);
        this.version = version;
        this.times = times;
    }

    /** A reader of the bytes that are left, which does not move this one. */
    FieldReader copy() {
        return new FieldReader(bytes(), position(), position() + remaining(), version, times);
    }

    long number() {
        int tag = readByte();
        if (tag == Tag.TRUE || tag == Tag.FALSE) {
            return tag == Tag.TRUE ? 1 : 0;
        }
        if (tag < Tag.ZERO - 10 || tag >= Tag.DECIMAL) {
            throw new WireException("a number was expected, and tag " + tag + " came");
        }
        return tag <= Tag.INTEGER ? tag - Tag.ZERO : signed(tag - Tag.INTEGER);
    }

    /** Null counts as empty. */
    String text() {
        return expect(String.class, "");
    }

    <T> T expect(Class<T> type, T ifNull) {
        Object value = requireNonNullElse(field(), ifNull);
        if (!type.isInstance(value)) {
            throw new WireException("a " + type.getSimpleName() + " was expected, and a "
                    + value.getClass().getSimpleName() + " came");
        }
        return type.cast(value);
    }

    /** A value that is part of the message rather than of a row. */
    @Nullable
    Object field() {
        try {
            return value();
        } catch (DateTimeException | ArithmeticException impossible) {
            throw new WireException("a field holds an impossible time");
        }
    }

    ZoneId zone() {
        String id = text();
        try {
            return ZoneId.of(id, ZoneId.SHORT_IDS);
        } catch (DateTimeException unknown) {
            throw new WireException("it moves the connection to a time zone that this JVM does not know: " + id);
        }
    }

    /** Passes over a value. The common ones are not decoded, and a time is not yet checked against the calendar. */
    void skipValue() {
        int tag = readByte();
        if (tag >= Tag.ZERO - 10 && tag < Tag.DECIMAL) {
            skip(Math.max(0, tag - Tag.INTEGER));
        } else if (tag >= Tag.STRING && tag < Tag.OPAQUE) {
            skip(tag - Tag.STRING);
        } else if (tag > Tag.LONG_STRING && tag <= Tag.LONG_OPAQUE) {
            skip(lengthAt(bytes(), skip(tag - Tag.LONG_STRING), tag - Tag.LONG_STRING));
        } else {
            skipRareValue(tag);
        }
    }

    /** The length of a long text, which takes one to four bytes. One that is too large for an array is negative. */
    static int lengthAt(byte[] bytes, int start, int width) {
        return (int) (window(bytes, start) >>> (8 * (Long.BYTES - width)));
    }

    private void skipRareValue(int tag) {
        if (tag >= Tag.DECIMAL && tag <= Tag.LONG_STRING) {
            skip(1 + tag - Tag.DECIMAL);
        } else if (isText(tag) || isBinary(tag)) {
            skip(length(tag));
        } else if (tag > Tag.DATE && tag < Tag.BIG_DECIMAL) {
            skip(2 + (tag - Tag.DATE - 1) % 8);
        } else if (tag >= Tag.DOUBLE && tag < Tag.STRING) {
            skip((tag - Tag.DOUBLE) % 9);
        } else if (tag == Tag.LOCAL_TIMESTAMP) {
            skip(9);
        } else {
            value(tag);
        }
    }

    /** A timestamp comes as an {@link OffsetDateTime} in the connection's zone. */
    @Nullable
    Object value() {
        return value(readByte());
    }

    private @Nullable Object value(int tag) {
        if (tag >= Tag.ZERO - 10 && tag < Tag.DECIMAL) {
            return tag <= Tag.INTEGER ? (long) tag - Tag.ZERO : signed(tag - Tag.INTEGER);
        }
        if (isText(tag)) {
            return readUtf8(length(tag));
        }
        if (isBinary(tag)) {
            return ByteBuffer.wrap(readBytes(length(tag)));
        }
        if (tag >= Tag.DECIMAL && tag <= Tag.LONG_STRING) {
            return scaled(tag - Tag.DECIMAL);
        }
        if (tag >= Tag.DOUBLE && tag < Tag.EPOCH_MILLIS) {
            return Double.longBitsToDouble(signed(tag - Tag.DOUBLE) << (8 * (8 - tag + Tag.DOUBLE)));
        }
        if ((tag >= Tag.EPOCH_MILLIS && tag < Tag.STRING) || (tag > Tag.DATE && tag < Tag.BIG_DECIMAL)) {
            return time(tag);
        }
        return switch (tag) {
            case Tag.NULL -> null;
            case Tag.TRUE, Tag.FALSE -> tag == Tag.TRUE;
            case Tag.UUID -> new UUID(signed(8), signed(8));
            case Tag.LOCAL_TIMESTAMP -> Times.wallClock(seconds(8));
            case Tag.BIG_DECIMAL -> big((int) signed(1), readByte(), readByte());
            case Tag.HUGE_DECIMAL -> big(unsigned(readByte()), readByte(), unsigned(readByte()));
            case Tag.OLD_BIG_DECIMAL_OR_VECTOR -> version >= Version.VECTOR ? vector() : oldBigDecimal();
            default -> throw new WireException("value tag " + tag + " has no known layout");
        };
    }

    private Object time(int tag) {
        if (tag < Tag.EPOCH_NANOS) {
            return times.timestamp(Instant.ofEpochMilli(signed(tag - Tag.EPOCH_MILLIS)));
        }
        if (tag < Tag.MIDNIGHT_MILLIS) {
            return times.timestamp(Instant.EPOCH.plusNanos(signed(tag - Tag.EPOCH_NANOS)));
        }
        if (tag < Tag.STRING) {
            return times.time(Instant.ofEpochMilli(signed(tag - Tag.MIDNIGHT_MILLIS)));
        }
        Instant stored = seconds(1 + (tag - Tag.DATE - 1) % 8);
        return tag <= Tag.TIME
                ? times.date(stored)
                : tag <= Tag.TIMESTAMP ? times.time(stored) : times.timestamp(stored);
    }

    static boolean isText(int tag) {
        return (tag >= Tag.STRING && tag < Tag.OPAQUE)
                || (tag > Tag.LONG_STRING && tag <= Tag.LONG_OPAQUE)
                || (tag >= Tag.CLOB && tag <= Tag.CLOB + 4);
    }

    static boolean isBinary(int tag) {
        return (tag >= Tag.OPAQUE && tag < Tag.CLOB) || (tag > Tag.LONG_OPAQUE && tag < Tag.DOUBLE);
    }

    private int length(int tag) {
        if (tag < Tag.STRING) {
            return unsigned(1 + (tag - Tag.LONG_STRING - 1) % 4);
        }
        return tag < Tag.BLOB ? (tag - Tag.STRING) % (Tag.LONGEST_SHORT_TEXT + 1) : unsigned((tag - Tag.BLOB) % 5);
    }

    private long signed(int width) {
        return width == 0 ? 0 : readBigEndian(width);
    }

    private int unsigned(int width) {
        long value = signed(WireException.requireWithin(width, 4, "the width of a length")) & ((1L << (8 * width)) - 1);
        return WireException.requireWithin(value, Integer.MAX_VALUE, "a length");
    }

    private BigDecimal scaled(int width) {
        int scale = (int) signed(1);
        return BigDecimal.valueOf(signed(width), scale);
    }

    private Instant seconds(int width) {
        BigDecimal seconds = scaled(width);
        BigDecimal whole = seconds.setScale(0, RoundingMode.FLOOR);
        return Instant.ofEpochSecond(
                whole.longValueExact(),
                seconds.subtract(whole).movePointRight(9).longValueExact());
    }

    private BigDecimal big(int scale, int sign, int length) {
        WireException.requireWithin(Math.abs(scale), MAX_DECIMAL_BYTES, "the scale of a decimal");
        byte[] magnitude = readBytes(WireException.requireWithin(length, MAX_DECIMAL_BYTES, "the length of a decimal"));
        return new BigDecimal(new BigInteger((byte) sign < 0 ? -1 : 1, magnitude), scale);
    }

    private BigDecimal oldBigDecimal() {
        int length = readByte() - 1;
        int scale = (int) signed(1);
        BigInteger bits = new BigInteger(1, readBytes(length));
        return new BigDecimal(
                length > 0 && bits.testBit(8 * length - 1)
                        ? bits.clearBit(8 * length - 1).negate()
                        : bits,
                scale);
    }

    private double[] vector() {
        int subtype = readByte();
        int length = unsigned(readByte());
        if (subtype != 0 || length % 8 != 0) {
            throw new WireException("a vector is not made of doubles");
        }
        ByteBuffer elements = ByteBuffer.wrap(bytes(), skip(length), length).order(ByteOrder.LITTLE_ENDIAN);
        double[] vector = new double[length / 8];
        elements.asDoubleBuffer().get(vector);
        return vector;
    }
}
