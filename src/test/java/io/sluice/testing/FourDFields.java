package io.sluice.testing;

import static java.nio.charset.StandardCharsets.UTF_16LE;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoField;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** 4D's cells for the test server, written apart from the driver's. */
final class FourDFields {
    private FourDFields() {}

    static String typeOf(int jdbcType) {
        return "VK_"
                + switch (jdbcType) {
                    case Types.BOOLEAN -> "BOOLEAN";
                    case Types.SMALLINT -> "WORD";
                    case Types.INTEGER -> "LONG";
                    case Types.BIGINT -> "LONG8";
                    case Types.REAL, Types.FLOAT, Types.DOUBLE -> "REAL";
                    case Types.NUMERIC, Types.DECIMAL -> "FLOAT";
                    case Types.TIMESTAMP -> "TIMESTAMP";
                    case Types.TIME -> "DURATION";
                    case Types.VARBINARY, Types.BLOB -> "BLOB";
                    default -> "STRING";
                };
    }

    static ByteBuffer take(Peer peer, int count) throws IOException {
        return ByteBuffer.wrap(peer.read(count)).order(ByteOrder.LITTLE_ENDIAN);
    }

    static Object read(Peer peer, String type) throws IOException {
        if (peer.readByte() == '0') {
            return null;
        }
        return switch (type) {
            case "VK_BOOLEAN" -> take(peer, 2).getShort() != 0;
            case "VK_WORD" -> take(peer, 2).getShort();
            case "VK_LONG" -> take(peer, 4).getInt();
            case "VK_LONG8" -> take(peer, 8).getLong();
            case "VK_REAL" -> take(peer, 8).getDouble();
            case "VK_DURATION" -> LocalTime.ofNanoOfDay(take(peer, 8).getLong() * 1_000_000);
            case "VK_TIMESTAMP" ->
                LocalDate.of(take(peer, 2).getShort(), peer.readByte(), peer.readByte())
                        .atStartOfDay()
                        .plusNanos(take(peer, 4).getInt() * 1_000_000L);
            case "VK_BLOB" -> peer.read(take(peer, 4).getInt());
            case "VK_FLOAT" -> {
                ByteBuffer head = take(peer, 9);
                byte[] pairs = peer.read(head.getInt(5));
                String digits = IntStream.range(0, pairs.length)
                        .mapToObj(index -> String.format(Locale.ROOT, "%02d", pairs[index]))
                        .collect(Collectors.joining());
                yield new BigDecimal((head.get(4) < 0 ? "-0." : "0.") + digits + "E" + head.getInt(0));
            }
            default -> new String(peer.read(-2 * take(peer, 4).getInt()), UTF_16LE);
        };
    }

    static byte[] cell(String type, Object value) {
        if (value == null) {
            return new byte[] {'0'};
        }
        ByteBuffer out = ByteBuffer.allocate(32
                        + (value instanceof byte[] bytes
                                ? bytes.length
                                : 2 * value.toString().length()))
                .order(ByteOrder.LITTLE_ENDIAN)
                .put((byte) '1');
        switch (type) {
            case "VK_BOOLEAN" -> out.putShort((short) ((Boolean) value ? 1 : 0));
            case "VK_WORD" -> out.putShort(((Number) value).shortValue());
            case "VK_LONG" -> out.putInt(((Number) value).intValue());
            case "VK_LONG8" -> out.putLong((Long) value);
            case "VK_REAL" -> out.putDouble(((Number) value).doubleValue());
            case "VK_DURATION" -> out.putLong(((LocalTime) value).toNanoOfDay() / 1_000_000);
            case "VK_TIMESTAMP" -> {
                LocalDateTime time = (LocalDateTime) value;
                out.putShort((short) time.getYear())
                        .put((byte) time.getMonthValue())
                        .put((byte) time.getDayOfMonth())
                        .putInt(time.get(ChronoField.MILLI_OF_DAY));
            }
            case "VK_BLOB" -> out.putInt(((byte[]) value).length).put((byte[]) value);
            case "VK_FLOAT" -> {
                BigDecimal number = ((BigDecimal) value).stripTrailingZeros();
                String digits = number.unscaledValue().abs() + "0";
                out.putInt(number.precision() - number.scale())
                        .put((byte) number.signum())
                        .putInt(number.precision());
                // The second half is whatever lay in the real server's buffer.
                IntStream.range(0, number.precision())
                        .forEach(pair -> out.put(
                                2 * pair < number.precision()
                                        ? Byte.parseByte(digits.substring(2 * pair, 2 * pair + 2))
                                        : (byte) 0x98));
            }
            default ->
                out.putInt(-value.toString().length()).put(value.toString().getBytes(UTF_16LE));
        }
        return Arrays.copyOf(out.array(), out.position());
    }
}
