package io.sluice.bridge.database.mariadb;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.value.Irregular;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.ValueKind;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import org.jspecify.annotations.Nullable;

/** The types of MariaDB and MySQL. Each driver would take times through the JVM's zone, and cut or null some of them. */
final class MariaDbValues extends ValueMapping {
    private static final DateTimeFormatter WALL_TIME =
            DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSS", Locale.ROOT);

    private final SessionSettings settings;
    private final GregorianCalendar utc = new GregorianCalendar(TimeZone.getTimeZone(ZoneOffset.UTC), Locale.ROOT);

    MariaDbValues(SessionSettings settings) {
        this.settings = settings;
        utc.setGregorianChange(Date.from(Instant.ofEpochMilli(Long.MIN_VALUE)));
    }

    @Override
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        return switch (metadata.getColumnTypeName(index)) {
            case "BOOLEAN", "YEAR" -> JdbcColumn.integer().withScale(0);
            case "BIGINT UNSIGNED" ->
                JdbcColumn.of("NUMBER", ResultSet::getBigDecimal).sizedAsNumber(20, 0);
            case "BIT" ->
                metadata.getPrecision(index) <= 1
                        ? JdbcColumn.of("BOOLEAN", MariaDbValues::bit)
                        : JdbcColumn.of("NUMBER", MariaDbValues::bits).withScale(0);
            case "DATE" -> JdbcColumn.of("DATE", this::wallTime);
            case "DATETIME", "TIMESTAMP" ->
                JdbcColumn.of("TIMESTAMP", this::wallTime).withScale(6);
            case "uuid", "UUID" -> JdbcColumn.text("UUID");
            case "JSON" -> JdbcColumn.text("JSON");
            default -> super.column(metadata, index);
        };
    }

    /** An unsigned integer takes the next wider type. */
    @Override
    public NativeType nativeType(ResultSetMetaData metadata, int index) throws SQLException {
        return NativeType.of(
                switch (metadata.getColumnTypeName(index)) {
                    case "BOOLEAN" -> ValueKind.BOOLEAN;
                    case "TINYINT" -> metadata.getPrecision(index) == 1 ? ValueKind.BOOLEAN : ValueKind.BYTE;
                    case "TINYINT UNSIGNED", "SMALLINT", "YEAR" -> ValueKind.SHORT;
                    case "SMALLINT UNSIGNED", "MEDIUMINT", "MEDIUMINT UNSIGNED", "INT", "INTEGER" -> ValueKind.INTEGER;
                    case "INT UNSIGNED", "INTEGER UNSIGNED", "BIGINT" -> ValueKind.LONG;
                    case "BIGINT UNSIGNED" -> ValueKind.BIG_INTEGER;
                    case "DATE" -> ValueKind.DATE;
                    default -> ValueKind.NONE;
                });
    }

    @Override
    protected void bindComposite(PreparedStatement statement, int index, WireParameter parameter, List<?> items)
            throws SQLException {
        throw noArrays(parameter);
    }

    /** A driver also calls TINYINT(1) a bit, if the JDBC URL says so. */
    private static @Nullable Object bit(ResultSet rows, int index) throws SQLException {
        long value = rows.getLong(index);
        return rows.wasNull() ? null : value == 0 || value == 1 ? (Object) (value == 1) : Irregular.of(value);
    }

    private static @Nullable Object bits(ResultSet rows, int index) throws SQLException {
        byte[] bits = rows.getBytes(index);
        return bits == null ? null : new BigDecimal(new BigInteger(1, bits));
    }

    /** A date such as 0000-00-00 is no date to Java, and stays text. */
    private @Nullable Object wallTime(ResultSet rows, int index) throws SQLException {
        String text = rows.getString(index);
        if (text == null) {
            return null;
        }
        try {
            LocalDate date = LocalDate.parse(text.substring(0, Math.min(text.length(), 10)));
            return text.length() == 10
                    ? date.atStartOfDay()
                    : LocalDateTime.ofInstant(rows.getTimestamp(index, utc).toInstant(), ZoneOffset.UTC);
        } catch (DateTimeException noDate) {
            return Irregular.text(text);
        }
    }

    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = valueOf(parameter);
        if (value instanceof OffsetDateTime moment) {
            statement.setString(index, WALL_TIME.format(moment.atZoneSameInstant(sessionZone(parameter))));
        } else if (value instanceof LocalDateTime time) {
            statement.setString(index, WALL_TIME.format(time));
        } else if (value instanceof LocalDate date) {
            statement.setString(index, date.toString());
        } else if (value instanceof Duration time) {
            Duration size = time.abs();
            statement.setString(
                    index,
                    String.format(
                            Locale.ROOT,
                            "%s%02d:%02d:%02d.%06d",
                            time.isNegative() ? "-" : "",
                            size.toHours(),
                            size.toMinutesPart(),
                            size.toSecondsPart(),
                            size.toNanosPart() / 1000));
        } else if (value instanceof Period) {
            throw Jdbc.unsupported("Cannot bind parameter " + parameter.name()
                    + ": the database has no type for an interval of months");
        } else {
            super.bind(statement, index, parameter);
        }
    }

    /** The server takes no offset, and reads wall time in the session's zone. */
    private ZoneId sessionZone(WireParameter parameter) throws SQLException {
        ZoneId zone = settings.facts().zone();
        if (zone == null) {
            throw Jdbc.unsupported(
                    "Cannot bind parameter " + parameter.name()
                            + ": an instant takes the session's time zone, and Java has no name for it. Set time_zone to a region or an offset");
        }
        return zone;
    }
}
