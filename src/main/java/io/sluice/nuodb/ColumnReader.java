package io.sluice.nuodb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.r2dbc.spi.Nullability;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.ValueReader;
import io.sluice.transport.ByteReader;
import io.sluice.transport.WireException;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Decodes one column. A value's tag need not match its column's type, so the value is brought to that type. */
record ColumnReader(Class<?> javaType, int scale, int version, Times times) implements ValueReader {
    private static final int NULLABLE = 512;

    static Columns describe(FieldReader in, NuoDbChannel channel) {
        List<Column> columns = new ArrayList<>();
        for (int left = WireException.requireWithin(in.number(), Columns.MAX_COUNT, "the number of columns");
                left > 0;
                left--) {
            // Catalog, schema, table and the column's own name.
            IntStream.range(0, 4).forEach(unused -> in.skipValue());
            String label = in.text();
            in.skipValue();
            String typeName = in.text().strip();
            int code = (int) in.number();
            in.skipValue();
            int precision = (int) in.number();
            int scale = WireException.requireWithin(Math.max(0, in.number()), 4096, "the scale of a column");
            Nullability nullability = (in.number() & NULLABLE) == 0 ? Nullability.NON_NULL : Nullability.NULLABLE;
            Type type = typeOf(code, typeName.toLowerCase(Locale.ROOT), scale);
            Class<?> javaType = type == R2dbcType.COLLECTION ? double[].class : type.getJavaType();
            columns.add(new Column(
                    label,
                    type,
                    javaType,
                    typeName,
                    nullability,
                    precision,
                    scale,
                    new ColumnReader(javaType, scale, channel.version, channel.times)));
        }
        return new Columns(columns);
    }

    /** The codes are those of {@code java.sql.Types}. */
    private static Type typeOf(int code, String name, int scale) {
        if (name.startsWith("vector")) {
            return R2dbcType.COLLECTION;
        }
        return switch (name.equals("timestamp with time zone") ? 2014 : code) {
            case -6, 5 -> scale == 0 ? R2dbcType.SMALLINT : R2dbcType.NUMERIC;
            case 4 -> scale == 0 ? R2dbcType.INTEGER : R2dbcType.NUMERIC;
            case -5 -> scale == 0 ? R2dbcType.BIGINT : R2dbcType.NUMERIC;
            case 2, 3 -> R2dbcType.NUMERIC;
            case 6, 7, 8 -> R2dbcType.DOUBLE;
            case -7, 16 -> R2dbcType.BOOLEAN;
            case 1 -> R2dbcType.CHAR;
            case -1, 12 -> R2dbcType.VARCHAR;
            case 2005 -> R2dbcType.CLOB;
            case -2, -3, -4 -> R2dbcType.VARBINARY;
            case 2004 -> R2dbcType.BLOB;
            case 91 -> R2dbcType.DATE;
            case 92 -> R2dbcType.TIME;
            case 93 -> R2dbcType.TIMESTAMP;
            case 2014 -> R2dbcType.TIMESTAMP_WITH_TIME_ZONE;
            default -> Column.ANY_TYPE;
        };
    }

    /** Whether the value is of the column's type as it stands, with nothing to convert, cut or pad. */
    boolean fits(byte[] bytes, int offset) {
        int tag = bytes[offset] & 0xFF;
        // A column that could only be null has no type, and may have one now.
        if (tag == Tag.NULL || javaType == Object.class) {
            return tag == Tag.NULL;
        }
        if (tag >= Tag.ZERO - 10 && tag < Tag.DECIMAL) {
            int width = tag - Tag.INTEGER;
            return javaType == Long.class
                    || (javaType == Integer.class && width <= Integer.BYTES)
                    || (javaType == Short.class && width <= Short.BYTES)
                    || (javaType == BigDecimal.class && scale == 0);
        }
        if (FieldReader.isText(tag) || FieldReader.isBinary(tag)) {
            return javaType == (FieldReader.isText(tag) ? String.class : ByteBuffer.class);
        }
        try {
            Object value = new FieldReader(bytes, offset, bytes.length, version, times).value();
            return value instanceof BigDecimal number
                    ? javaType == BigDecimal.class && number.scale() == scale
                    : javaType.isInstance(value)
                            || (javaType == LocalDateTime.class && value instanceof OffsetDateTime);
        } catch (DateTimeException | ArithmeticException impossible) {
            // Whoever reads that value gets the error.
            return false;
        }
    }

    @Override
    public @Nullable Object read(byte[] bytes, int offset, Class<?> wanted) {
        // Most values are integers and texts. The cursor has checked their bounds, so they need no reader.
        int tag = bytes[offset] & 0xFF;
        if (tag >= Tag.STRING && tag < Tag.OPAQUE && javaType == String.class) {
            return new String(bytes, offset + 1, tag - Tag.STRING, UTF_8);
        }
        if (tag > Tag.LONG_STRING && tag <= Tag.LONG_OPAQUE && javaType == String.class) {
            int width = tag - Tag.LONG_STRING;
            return new String(bytes, offset + 1 + width, FieldReader.lengthAt(bytes, offset + 1, width), UTF_8);
        }
        if (tag >= Tag.ZERO - 10 && tag < Tag.DECIMAL) {
            long number = tag <= Tag.INTEGER
                    ? tag - Tag.ZERO
                    : ByteReader.window(bytes, offset + 1) >> (8 * (Long.BYTES + Tag.INTEGER - tag));
            if (wanted == Long.class || javaType == Long.class) {
                return number;
            }
            if (javaType == Integer.class && number == (int) number) {
                return (int) number;
            }
        }
        return typed(new FieldReader(bytes, offset, bytes.length, version, times).value(), wanted);
    }

    private @Nullable Object typed(@Nullable Object value, Class<?> wanted) {
        if (value == null) {
            return null;
        }
        if (value instanceof OffsetDateTime moment) {
            if (javaType == LocalDate.class) {
                return moment.toEpochSecond() % 86_400 == 0
                        ? moment.withOffsetSameInstant(ZoneOffset.UTC).toLocalDate()
                        : moment.toLocalDate();
            }
            boolean zoned = wanted == OffsetDateTime.class
                    || wanted == Instant.class
                    || wanted == ZonedDateTime.class
                    || (javaType != LocalDateTime.class && wanted != LocalDateTime.class);
            return javaType == LocalTime.class ? moment.toLocalTime() : zoned ? moment : moment.toLocalDateTime();
        }
        Object typed = Conversions.convert(value, javaType);
        return typed instanceof BigDecimal number && number.scale() < scale ? number.setScale(scale) : typed;
    }
}
