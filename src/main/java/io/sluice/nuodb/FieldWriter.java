package io.sluice.nuodb;

import io.sluice.transport.ByteWriter;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Writes tagged values. */
final class FieldWriter extends ByteWriter {
    static final Set<Class<?>> TYPES = Set.of(
            Boolean.class,
            Short.class,
            Integer.class,
            Long.class,
            Float.class,
            Double.class,
            BigDecimal.class,
            String.class,
            ByteBuffer.class,
            UUID.class,
            LocalDate.class,
            LocalTime.class,
            LocalDateTime.class,
            OffsetDateTime.class,
            double[].class);

    FieldWriter number(long value) {
        if (value >= -10 && value <= 31) {
            writeByte(Tag.ZERO + (int) value);
        } else {
            writeByte(Tag.INTEGER + signedWidth(value));
            writeBigEndian(value, signedWidth(value));
        }
        return this;
    }

    FieldWriter text(String text) {
        counted(Tag.STRING, Tag.LONG_STRING, ByteBuffer.wrap(utf8(text)));
        return this;
    }

    FieldWriter texts(List<String> texts) {
        number(texts.size());
        texts.forEach(this::text);
        return this;
    }

    FieldWriter append(ByteWriter fields) {
        writeBytes(fields);
        return this;
    }

    /** The value is null, or of one of {@link #TYPES}. */
    void value(@Nullable Object value, int version, Times times) {
        if (value == null) {
            writeByte(Tag.NULL);
        } else if (value instanceof String text) {
            text(text);
        } else if (value instanceof Boolean truth) {
            writeByte(truth ? Tag.TRUE : Tag.FALSE);
        } else if (value instanceof BigDecimal number) {
            decimal(number, version);
        } else if (value instanceof Double || value instanceof Float) {
            writeByte(Tag.DOUBLE + 8);
            writeBigEndian(Double.doubleToLongBits(((Number) value).doubleValue()), 8);
        } else if (value instanceof Number number) {
            number(number.longValue());
        } else if (value instanceof ByteBuffer bytes) {
            counted(Tag.OPAQUE, Tag.LONG_OPAQUE, bytes);
        } else if (value instanceof UUID) {
            writeByte(Tag.UUID);
            writeBytes(Conversions.convert(value, ByteBuffer.class));
        } else if (value instanceof double[] vector) {
            vector(vector, version);
        } else if (value instanceof LocalDate date) {
            seconds(Tag.DATE, Times.store(date), 0);
        } else if (value instanceof LocalTime time) {
            seconds(Tag.TIME, times.store(time), 1);
        } else {
            seconds(
                    Tag.TIMESTAMP,
                    value instanceof LocalDateTime local ? times.store(local) : times.store((OffsetDateTime) value),
                    0);
        }
    }

    private void counted(int shortTag, int longTag, ByteBuffer bytes) {
        int length = bytes.remaining();
        if (length <= Tag.LONGEST_SHORT_TEXT) {
            writeByte(shortTag + length);
        } else {
            length(longTag, length);
        }
        writeBytes(bytes);
    }

    private void length(int tag, int length) {
        int width = (39 - Integer.numberOfLeadingZeros(length | 1)) / 8;
        writeByte(tag + width);
        writeBigEndian(length, width);
    }

    private void decimal(BigDecimal given, int version) {
        if (given.scale() > Byte.MAX_VALUE || (long) given.precision() - given.scale() > 400) {
            throw new IllegalArgumentException(
                    "the protocol holds at most 400 digits before the point and 127 after it");
        }
        BigDecimal number = given.setScale(Math.max(0, given.scale()));
        if (number.unscaledValue().bitLength() < Long.SIZE) {
            scaled(Tag.DECIMAL, number);
            return;
        }
        byte[] magnitude = number.unscaledValue().abs().toByteArray();
        if (version < Version.BIG_DECIMAL) {
            magnitude[0] |= (byte) (number.signum() < 0 ? 0x80 : 0);
            writeBytes(new byte[] {
                (byte) Tag.OLD_BIG_DECIMAL_OR_VECTOR, (byte) (magnitude.length + 1), (byte) number.scale()
            });
        } else {
            magnitude = Srp.unsigned(number.unscaledValue().abs());
            writeBytes(new byte[] {
                (byte) Tag.BIG_DECIMAL, (byte) number.scale(), (byte) number.signum(), (byte) magnitude.length
            });
        }
        writeBytes(magnitude);
    }

    private void seconds(int tag, Instant stored, int leastScale) {
        BigDecimal exact = BigDecimal.valueOf(stored.getEpochSecond())
                .add(BigDecimal.valueOf(stored.getNano(), 9))
                .stripTrailingZeros();
        BigDecimal seconds = exact.setScale(Math.max(leastScale, exact.scale()));
        if (seconds.unscaledValue().bitLength() >= Long.SIZE) {
            throw new IllegalArgumentException("a timestamp so far from 1970 cannot have that many digits of a second");
        }
        scaled(tag, seconds);
    }

    private void scaled(int tag, BigDecimal number) {
        long unscaled = number.unscaledValue().longValue();
        writeByte(tag + signedWidth(unscaled));
        writeByte(number.scale());
        writeBigEndian(unscaled, signedWidth(unscaled));
    }

    private void vector(double[] vector, int version) {
        if (version < Version.VECTOR) {
            throw new IllegalArgumentException("this server's protocol version, " + version + ", has no vectors");
        }
        writeByte(Tag.OLD_BIG_DECIMAL_OR_VECTOR);
        writeByte(0);
        length(0, Math.multiplyExact(8, vector.length));
        Arrays.stream(vector).forEach(element -> writeLittleEndian(Double.doubleToLongBits(element), 8));
    }

    private static int signedWidth(long value) {
        return (72 - Long.numberOfLeadingZeros(value < 0 ? ~value : value)) / 8;
    }
}
