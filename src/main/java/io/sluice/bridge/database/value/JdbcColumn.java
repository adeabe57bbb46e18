package io.sluice.bridge.database.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.FieldWriter;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** How one JDBC column is described on the wire, and how its values are fetched. */
public record JdbcColumn(
        String typeName,
        Encoding encoding,
        @Nullable Integer size,
        @Nullable Integer precision,
        @Nullable Integer scale,
        Getter getter) {
    /** Fetches a value in the Java type of its column's encoding. Text may also come as its UTF-8 bytes, a large object as a {@link LargeValue}, and anything as an {@link Irregular}. */
    @FunctionalInterface
    public interface Getter {
        @Nullable
        Object get(ResultSet rows, int index) throws SQLException;
    }

    public static JdbcColumn of(String typeName, Getter getter) {
        return new JdbcColumn(typeName, Encoding.of(typeName), null, null, null, getter);
    }

    public static JdbcColumn of(String typeName, Class<?> javaType) {
        return of(typeName, (rows, index) -> rows.getObject(index, javaType));
    }

    /** Maps the standard JDBC types. Whatever has no encoding travels as text. */
    public static JdbcColumn standard(ResultSetMetaData metadata, int index, int fractionDigits) throws SQLException {
        return switch (metadata.getColumnType(index)) {
            case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT ->
                integer().sizedAsNumber(decimalDigits(metadata.getColumnType(index)), 0);
            case Types.NUMERIC, Types.DECIMAL ->
                of("NUMBER", ResultSet::getBigDecimal)
                        .sizedAsNumber(metadata.getPrecision(index), metadata.getScale(index));
            case Types.REAL -> of("BINARY_FLOAT", orNull(ResultSet::getFloat));
            case Types.FLOAT, Types.DOUBLE -> of("BINARY_DOUBLE", orNull(ResultSet::getDouble));
            case Types.BOOLEAN -> truth();
            case Types.BIT -> metadata.getPrecision(index) <= 1 ? truth() : text("VARCHAR2");
            case Types.DATE ->
                of("DATE", (rows, at) -> {
                    LocalDate date = rows.getObject(at, LocalDate.class);
                    return date == null ? null : date.atStartOfDay();
                });
            case Types.TIME -> text("TIME");
            case Types.TIME_WITH_TIMEZONE -> zonedTime();
            case Types.TIMESTAMP -> of("TIMESTAMP", LocalDateTime.class).withScale(fractionDigits);
            case Types.TIMESTAMP_WITH_TIMEZONE -> zoned(fractionDigits);
            case Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.JAVA_OBJECT ->
                binary("RAW").sized(metadata.getPrecision(index));
            case Types.BLOB -> of("BLOB", (rows, at) -> LargeValue.of(rows.getBlob(at)));
            case Types.CHAR -> text("CHAR").sized(metadata.getPrecision(index));
            case Types.NCHAR -> text("NCHAR").sized(metadata.getPrecision(index));
            case Types.VARCHAR, Types.LONGVARCHAR -> text("VARCHAR2").sized(metadata.getPrecision(index));
            case Types.NVARCHAR, Types.LONGNVARCHAR -> text("NVARCHAR2").sized(metadata.getPrecision(index));
            case Types.CLOB -> of("CLOB", (rows, at) -> LargeValue.of(rows.getClob(at)));
            case Types.NCLOB -> of("NCLOB", (rows, at) -> LargeValue.of(rows.getNClob(at)));
            default -> text(nameForText(metadata.getColumnTypeName(index)));
        };
    }

    public static JdbcColumn integer() {
        return of("NUMBER", (rows, index) -> {
            long value = rows.getLong(index);
            return value == 0 && rows.wasNull() ? null : (Object) value;
        });
    }

    public static JdbcColumn text(String typeName) {
        return of(typeName, ResultSet::getString);
    }

    public static JdbcColumn truth() {
        return of("BOOLEAN", orNull(ResultSet::getBoolean));
    }

    public static JdbcColumn zoned(int fractionDigits) {
        return of("TIMESTAMP WITH TIME ZONE", OffsetDateTime.class).withScale(fractionDigits);
    }

    public static JdbcColumn zonedTime() {
        return of("TIME WITH TIME ZONE", (rows, index) -> {
            OffsetTime time = rows.getObject(index, OffsetTime.class);
            // That is what pgjdbc makes of 24:00, whatever its offset.
            return OffsetTime.MAX.equals(time) ? rows.getString(index) : Objects.toString(time, null);
        });
    }

    public static JdbcColumn dayInterval() {
        return of("INTERVAL DAY TO SECOND", Duration.class).withScale(9);
    }

    public static JdbcColumn yearInterval() {
        return of("INTERVAL YEAR TO MONTH", Period.class);
    }

    public static JdbcColumn binary(String typeName) {
        return of(typeName, ResultSet::getBytes);
    }

    public static Getter orNull(Getter primitive) {
        return (rows, index) -> {
            Object value = primitive.get(rows, index);
            return rows.wasNull() ? null : value;
        };
    }

    /** A name such as {@code TIMESTAMP ARRAY} would make a client expect another encoding. */
    private static String nameForText(@Nullable String nativeName) {
        String name = requireNonNullElse(nativeName, "").toUpperCase(Locale.ROOT);
        return Encoding.of(name) != Encoding.TEXT
                        || Set.of("", "FLOAT", "TIME", "TEXT TIMESTAMP").contains(name)
                ? "VARCHAR2"
                : name;
    }

    private static int decimalDigits(int integerType) {
        return integerType == Types.BIGINT
                ? 19
                : integerType == Types.INTEGER ? 10 : integerType == Types.SMALLINT ? 5 : 3;
    }

    public JdbcColumn withScale(int digits) {
        return new JdbcColumn(typeName, encoding, size, precision, digits, getter);
    }

    public JdbcColumn asTyped(Getter typed) {
        return new JdbcColumn(typeName, Encoding.TYPED, size, precision, scale, typed);
    }

    public JdbcColumn withGetter(Getter other) {
        return new JdbcColumn(typeName, encoding, size, precision, scale, other);
    }

    private JdbcColumn sized(int length) {
        return new JdbcColumn(typeName, encoding, length > 0 ? length : null, precision, scale, getter);
    }

    /** What does not fit its byte is left out, and so is -127, which is how Oracle says that there is no scale. */
    public JdbcColumn sizedAsNumber(int digits, int declaredScale) {
        return new JdbcColumn(
                typeName,
                encoding,
                size,
                digits > 0 && digits <= 255 ? digits : null,
                declaredScale > -127 && declaredScale <= 127 ? declaredScale : null,
                getter);
    }

    public ColumnHeader header(String name, boolean knownToBeNullable) {
        return new ColumnHeader(
                name, typeName, knownToBeNullable ? true : null, size, precision, scale, null, null, null, null);
    }

    public void write(FieldWriter out, Object value) {
        encoding.write(out, value, scale == null ? 0 : scale);
    }

    /** The value as the Java type of its encoding. */
    public @Nullable Object value(ResultSet rows, int index) throws SQLException {
        Object value = getter.get(rows, index);
        if (value instanceof Irregular irregular) {
            return irregular.value();
        }
        if (value instanceof LargeValue large) {
            try (LargeValue closing = large) {
                value = closing.whole();
            }
        }
        if (value instanceof byte[] bytes) {
            return encoding == Encoding.TEXT ? new String(bytes, UTF_8) : ByteBuffer.wrap(bytes);
        }
        return value;
    }
}
