package io.sluice.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.UUID;

/** NuoDB's tagged values for the test server, written apart from the driver's. Its zone is UTC. */
final class NuoDbFields {
    private NuoDbFields() {}

    static Object read(ByteBuffer in) {
        int tag = in.get() & 0xFF;
        if (tag <= 3) {
            return tag == 1 ? null : tag == 2;
        } else if (tag <= 59) {
            return tag <= 51 ? tag - 20L : signed(in, tag - 51).longValue();
        } else if (tag <= 68) {
            return scaled(in, tag - 60);
        } else if (tag <= 76) {
            byte[] bytes = take(in, new BigInteger(1, take(in, (tag - 69) % 4 + 1)).intValue());
            return tag <= 72 ? new String(bytes, UTF_8) : bytes;
        } else if (tag <= 85) {
            return ByteBuffer.wrap(Arrays.copyOf(take(in, tag - 77), 8)).getDouble();
        } else if (tag >= 109 && tag <= 188) {
            return tag <= 148 ? new String(take(in, tag - 109), UTF_8) : take(in, tag - 149);
        } else if (tag > 200 && tag <= 224) {
            BigInteger[] parts = scaled(in, (tag - 201) % 8 + 1)
                    .movePointRight(9)
                    .toBigInteger()
                    .divideAndRemainder(BigInteger.TEN.pow(9));
            LocalDateTime time = LocalDateTime.ofInstant(
                    Instant.ofEpochSecond(parts[0].longValue(), parts[1].longValue()), ZoneOffset.UTC);
            return tag <= 208 ? time.toLocalDate() : tag <= 216 ? time.toLocalTime() : time;
        }
        return switch (tag) {
            case 199 -> {
                byte[] bytes = take(in, in.get() & 0xFF);
                int sign = bytes[1] < 0 ? -1 : 1;
                bytes[1] &= 0x7F;
                yield new BigDecimal(new BigInteger(sign, bytes, 1, bytes.length - 1), bytes[0]);
            }
            case 200 -> new UUID(in.getLong(), in.getLong());
            case 225 -> big(in.get(), in.get(), take(in, in.get() & 0xFF));
            case 239 ->
                big(
                        signed(in, in.get()).intValue(),
                        in.get(),
                        take(in, signed(in, in.get()).intValue()));
            default -> throw new IllegalStateException("tag " + tag);
        };
    }

    private static BigDecimal big(int scale, int sign, byte[] magnitude) {
        return new BigDecimal(new BigInteger(sign, magnitude), scale);
    }

    private static BigDecimal scaled(ByteBuffer in, int width) {
        int scale = in.get();
        return new BigDecimal(signed(in, width), scale);
    }

    private static BigInteger signed(ByteBuffer in, int width) {
        return width == 0 ? BigInteger.ZERO : new BigInteger(take(in, width));
    }

    private static byte[] take(ByteBuffer in, int count) {
        byte[] bytes = new byte[count];
        in.get(bytes);
        return bytes;
    }

    /** It takes the longest forms, which the driver never writes. */
    static void write(ByteArrayOutputStream out, int version, Object value) {
        if (value == null || value instanceof Boolean) {
            out.write(value == null ? 1 : (Boolean) value ? 2 : 3);
        } else if (value instanceof String || value instanceof byte[]) {
            byte[] bytes = value instanceof String text ? text.getBytes(UTF_8) : (byte[]) value;
            out.writeBytes(ByteBuffer.allocate(5)
                    .put((byte) (value instanceof String ? 72 : 76))
                    .putInt(bytes.length)
                    .array());
            out.writeBytes(bytes);
        } else if (value instanceof Double || value instanceof Float) {
            out.writeBytes(ByteBuffer.allocate(9)
                    .put((byte) 85)
                    .putDouble(((Number) value).doubleValue())
                    .array());
        } else if (value instanceof BigDecimal number) {
            byte[] magnitude = number.unscaledValue().abs().toByteArray();
            magnitude[0] |= (byte) (version == 10 && number.signum() < 0 ? 0x80 : 0);
            out.writeBytes(
                    version == 10
                            ? new byte[] {(byte) 199, (byte) (magnitude.length + 1), (byte) number.scale()}
                            : new byte[] {
                                (byte) 225, (byte) number.scale(), (byte) number.signum(), (byte) magnitude.length
                            });
            out.writeBytes(magnitude);
        } else if (value instanceof Number number) {
            byte[] bytes = BigInteger.valueOf(number.longValue()).toByteArray();
            out.write(51 + bytes.length);
            out.writeBytes(bytes);
        } else if (value instanceof UUID id) {
            out.writeBytes(ByteBuffer.allocate(17)
                    .put((byte) 200)
                    .putLong(id.getMostSignificantBits())
                    .putLong(id.getLeastSignificantBits())
                    .array());
        } else {
            LocalDateTime time = value instanceof LocalDate date
                    ? date.atStartOfDay()
                    : value instanceof LocalTime clock ? clock.atDate(LocalDate.EPOCH) : (LocalDateTime) value;
            out.writeBytes(ByteBuffer.allocate(10)
                    .put((byte) (value instanceof LocalDate ? 208 : value instanceof LocalTime ? 216 : 224))
                    .put((byte) 6)
                    .putLong(time.toEpochSecond(ZoneOffset.UTC) * 1_000_000 + time.getNano() / 1000)
                    .array());
        }
    }
}
