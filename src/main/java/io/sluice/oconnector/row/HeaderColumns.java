package io.sluice.oconnector.row;

import io.r2dbc.spi.Nullability;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Type;
import io.sluice.codec.SluiceType;
import io.sluice.oconnector.value.Encoding;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.ValueReader;
import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Works out from a column's header what users are told about it, and how its values are read.
 *
 * @param zone the session's, or null if that is unknown
 * @param nativeTypes whether columns have the names and types that the database's usual R2DBC driver gives them
 */
public record HeaderColumns(@Nullable ZoneId zone, boolean nativeTypes) {
    ColumnMeaning meaning(ColumnHeader header) {
        NativeColumn own = header.inDatabase();
        return new ColumnMeaning(
                adjustment(header, own != null && own.isArray() ? own : null),
                own != null && nativeTypes ? NativeReaders.javaType(own) : null);
    }

    private ColumnMeaning.@Nullable Adjustment adjustment(ColumnHeader header, @Nullable NativeColumn array) {
        Encoding encoding = Encoding.of(header.typeName());
        String name = header.typeName().toLowerCase(Locale.ROOT);
        Class<?> javaType = javaTypeOf(name, encoding);
        boolean mayHaveMoments = encoding == Encoding.DATE_TIME || encoding == Encoding.ZONED || array != null;
        ColumnMeaning.Adjustment last = javaType != encoding.type().getJavaType() && javaType != Result.class
                ? parsing(javaType, name.equals("text timestamp"))
                : mayHaveMoments && (zone == null || !zone.normalized().equals(ZoneOffset.UTC))
                        ? (array == null ? this::inZone : this::elementsInZone)
                        : null;
        if (array == null || array.isTyped()) {
            return last;
        }
        ColumnMeaning.Adjustment first = NativeReaders.parsingArrays(array);
        return last == null ? first : (value, wanted) -> last.apply(first.apply(value, wanted), wanted);
    }

    private static Class<?> javaTypeOf(String name, Encoding encoding) {
        return switch (name) {
            case "float" -> BigDecimal.class;
            case "time" -> LocalTime.class;
            case "uuid" -> UUID.class;
            case "text timestamp" -> LocalDateTime.class;
            case "ref cursor" -> Result.class;
            default -> encoding.type().getJavaType();
        };
    }

    /** The reader must apply the column's {@link #meaning}. */
    Column column(ColumnHeader header, ValueReader reader) {
        Encoding encoding = Encoding.of(header.typeName());
        String name = header.typeName().toLowerCase(Locale.ROOT);
        NativeColumn own = header.inDatabase();
        Nullability nullability = header.nullable() == null
                ? Nullability.UNKNOWN
                : header.nullable() ? Nullability.NULLABLE : Nullability.NON_NULL;
        boolean measuredBySize =
                header.precision() == null && (encoding == Encoding.TEXT || encoding == Encoding.BINARY);
        Column column = new Column(
                header.name(),
                typeOf(name, encoding),
                javaTypeOf(name, encoding),
                header.typeName(),
                nullability,
                measuredBySize ? header.size() : header.precision(),
                header.scale(),
                reader);
        return own != null && nativeTypes ? NativeReaders.withNativeType(column, own) : column;
    }

    private static Type typeOf(String name, Encoding encoding) {
        return switch (name) {
            case "char" -> R2dbcType.CHAR;
            case "nchar" -> R2dbcType.NCHAR;
            case "nvarchar2" -> R2dbcType.NVARCHAR;
            case "clob" -> R2dbcType.CLOB;
            case "nclob" -> R2dbcType.NCLOB;
            case "blob" -> R2dbcType.BLOB;
            case "float" -> R2dbcType.FLOAT;
            case "time" -> R2dbcType.TIME;
            case "text timestamp" -> R2dbcType.TIMESTAMP;
            case "json" -> SluiceType.JSON;
            case "ref cursor" -> SluiceType.REF_CURSOR;
            default -> encoding.type();
        };
    }

    /** Text that stands for another type. What is no such value, as MariaDB's time of 100 hours is not, stays text. */
    private static ColumnMeaning.Adjustment parsing(Class<?> javaType, boolean storedAsText) {
        return (spelling, wanted) -> {
            try {
                return storedAsText && wanted != Object.class ? spelling : Conversions.convert(spelling, javaType);
            } catch (IllegalArgumentException other) {
                return spelling;
            }
        };
    }

    /** The database turns an instant into wall time, and back, by the session's zone. Reading does the same, so that both agree. */
    private Object elementsInZone(Object value, Class<?> wanted) {
        return value instanceof List<?> array
                ? ArrayConversions.toLists(array, element -> inZone(element, ArrayConversions.elementType(wanted)))
                : inZone(value, wanted);
    }

    private Object inZone(Object value, Class<?> wanted) {
        if (value instanceof LocalDateTime wall
                && (wanted == Instant.class || wanted == OffsetDateTime.class || wanted == ZonedDateTime.class)) {
            return wall.atZone(known(zone)).toOffsetDateTime();
        }
        if (value instanceof OffsetDateTime moment && (wanted == LocalDateTime.class || wanted == LocalDate.class)) {
            return moment.atZoneSameInstant(known(zone)).toLocalDateTime();
        }
        return value;
    }

    private static ZoneId known(@Nullable ZoneId zone) {
        if (zone == null) {
            throw new IllegalArgumentException(
                    "that takes the session's time zone, and Java has no name for it; set a region or an offset");
        }
        return zone;
    }
}
