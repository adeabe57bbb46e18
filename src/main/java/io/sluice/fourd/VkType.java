package io.sluice.fourd;

import static io.sluice.transport.ByteReader.littleEndian;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.codec.SluiceType;
import io.sluice.protocol.row.Column;
import io.sluice.transport.ByteReader;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.WireException;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** 4D's value types, named on the wire with the prefix {@code VK_}. */
enum VkType {
    BOOLEAN(R2dbcType.BOOLEAN, 2),
    BYTE(R2dbcType.TINYINT, 2),
    WORD(R2dbcType.SMALLINT, 2),
    LONG(R2dbcType.INTEGER, 4),
    LONG8(R2dbcType.BIGINT, 8),
    REAL(R2dbcType.DOUBLE, 8),
    FLOAT(R2dbcType.NUMERIC, -1),
    TIMESTAMP(R2dbcType.TIMESTAMP, 8),
    DURATION(SluiceType.INTERVAL_DAY_TO_SECOND, 8),
    STRING(R2dbcType.VARCHAR, -1),
    BLOB(R2dbcType.BLOB, -1),
    /** Its values take no bytes and are null. */
    UNKNOWN(Column.ANY_TYPE, 0),
    /** A type whose length nobody knows, so that only its nulls can be read. */
    UNREADABLE(Column.ANY_TYPE, -1);

    private static final int SHORT_TEXT = 256;
    /** A string copies its characters, so short ones can all be gathered in one place. */
    private static final ThreadLocal<char[]> SHORT_UNITS = ThreadLocal.withInitial(() -> new char[SHORT_TEXT]);

    private static final Map<Class<?>, VkType> BY_CLASS = Map.ofEntries(
            Map.entry(Boolean.class, BOOLEAN),
            Map.entry(Short.class, LONG),
            Map.entry(Integer.class, LONG),
            Map.entry(Long.class, LONG8),
            Map.entry(Float.class, REAL),
            Map.entry(Double.class, REAL),
            Map.entry(BigDecimal.class, FLOAT),
            Map.entry(LocalDate.class, TIMESTAMP),
            Map.entry(LocalDateTime.class, TIMESTAMP),
            Map.entry(OffsetDateTime.class, TIMESTAMP),
            Map.entry(LocalTime.class, DURATION),
            Map.entry(Duration.class, DURATION),
            Map.entry(String.class, STRING),
            Map.entry(UUID.class, STRING),
            Map.entry(ByteBuffer.class, BLOB));

    @SuppressWarnings("ImmutableEnumChecker") // Every Type here is a constant.
    private final Type type;

    private final int width;

    VkType(Type type, int width) {
        this.type = type;
        this.width = width;
    }

    static VkType named(String name) {
        return switch (name) {
            case "VK_TIME" -> TIMESTAMP;
            case "VK_TEXT" -> STRING;
            case "VK_IMAGE" -> BLOB;
            case "VK_UNKNOW" -> UNKNOWN;
            default ->
                Arrays.stream(values())
                        .filter(type -> type.wireName().equals(name))
                        .findFirst()
                        .orElse(UNREADABLE);
        };
    }

    static @Nullable VkType forBinding(Class<?> javaType) {
        return BY_CLASS.get(javaType);
    }

    String wireName() {
        return "VK_" + name();
    }

    Column column(String name, String typeName) {
        return Column.of(name, type, type.getJavaType(), typeName, (bytes, offset, wanted) -> read(bytes, offset));
    }

    void skip(ByteReader in) {
        in.skip(
                switch (this) {
                    case STRING ->
                        WireException.requireWithin(
                                -2 * in.readLittleEndian(4), Integer.MAX_VALUE, "the length of a string");
                    case BLOB -> (int) in.readLittleEndian(4);
                    case FLOAT -> Decimals.readLength(in);
                    case UNREADABLE -> throw new WireException("a column has a type whose values have no known length");
                    default -> width;
                });
    }

    /** Reads a value whose bounds have been checked. */
    @Nullable
    Object read(byte[] bytes, int offset) {
        return switch (this) {
            case BOOLEAN -> littleEndian(bytes, offset, 2) != 0;
            case BYTE -> Conversions.convert(littleEndian(bytes, offset, 2), Byte.class);
            case WORD -> (short) littleEndian(bytes, offset, 2);
            case LONG -> (int) littleEndian(bytes, offset, 4);
            case LONG8 -> littleEndian(bytes, offset, 8);
            case REAL -> Double.longBitsToDouble(littleEndian(bytes, offset, 8));
            case FLOAT -> Decimals.read(new ByteReader(bytes, offset, bytes.length));
            case TIMESTAMP -> readTimestamp(new ByteReader(bytes, offset, bytes.length));
            case DURATION -> Duration.ofMillis(littleEndian(bytes, offset, 8));
            case STRING -> readText(bytes, offset);
            case BLOB ->
                ByteBuffer.wrap(new ByteReader(bytes, offset + 4, bytes.length)
                        .readBytes((int) littleEndian(bytes, offset, 4)));
            case UNKNOWN, UNREADABLE -> null;
        };
    }

    /** Not through a charset, which would replace the unpaired surrogates that 4D can hold. */
    private static String readText(byte[] bytes, int offset) {
        int length = -(int) littleEndian(bytes, offset, Integer.BYTES);
        char[] units = length <= SHORT_TEXT ? SHORT_UNITS.get() : new char[length];
        for (int index = 0, at = offset + Integer.BYTES; index < length; index++, at += 2) {
            units[index] = (char) ((bytes[at] & 0xFF) | (bytes[at + 1] << 8));
        }
        return new String(units, 0, length);
    }

    /** A blank date is null. */
    private static @Nullable LocalDateTime readTimestamp(ByteReader in) {
        int year = (int) in.readLittleEndian(2);
        int month = in.readByte();
        int day = in.readByte();
        return (year | month | day) == 0
                ? null
                : LocalDate.of(year, month, day).atTime(LocalTime.ofNanoOfDay(in.readLittleEndian(4) * 1_000_000));
    }

    /** Writes a status byte and the value, which is converted if that loses nothing. */
    void writeCell(ByteWriter out, @Nullable Object given) {
        out.writeByte(given == null ? '0' : '1');
        if (given == null) {
            return;
        }
        Object value = Conversions.convert(
                given instanceof OffsetDateTime moment ? moment.withOffsetSameInstant(ZoneOffset.UTC) : given,
                type.getJavaType());
        switch (this) {
            case BOOLEAN -> out.writeLittleEndian((Boolean) value ? 1 : 0, width);
            case BYTE, WORD, LONG, LONG8 -> out.writeLittleEndian(((Number) value).longValue(), width);
            case REAL -> out.writeLittleEndian(Double.doubleToLongBits((Double) value), width);
            case FLOAT -> Decimals.write(out, (BigDecimal) value);
            case TIMESTAMP -> writeTimestamp(out, (LocalDateTime) value);
            case DURATION -> out.writeLittleEndian(millis((Duration) value), width);
            case STRING -> {
                out.writeLittleEndian(-((String) value).length(), 4);
                ((String) value).chars().forEach(unit -> out.writeLittleEndian(unit, 2));
            }
            case BLOB -> {
                out.writeLittleEndian(((ByteBuffer) value).remaining(), 4);
                out.writeBytes((ByteBuffer) value);
            }
            default -> throw new IllegalArgumentException("the column has a type that cannot be written");
        }
    }

    private static void writeTimestamp(ByteWriter out, LocalDateTime time) {
        if (time.getYear() != (short) time.getYear()) {
            throw new IllegalArgumentException("4D has no year beyond 32767");
        }
        out.writeLittleEndian(time.getYear(), 2);
        out.writeByte(time.getMonthValue());
        out.writeByte(time.getDayOfMonth());
        out.writeLittleEndian(millis(Duration.ofNanos(time.toLocalTime().toNanoOfDay())), 4);
    }

    private static long millis(Duration duration) {
        if (duration.toNanosPart() % 1_000_000 != 0) {
            throw new IllegalArgumentException("4D keeps only milliseconds; use truncatedTo(ChronoUnit.MILLIS)");
        }
        return duration.toMillis();
    }
}
