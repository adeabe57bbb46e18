package io.sluice.bridge.database.duckdb;

import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import io.sluice.value.Lobs;
import io.sluice.value.PostgresText;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** DuckDB's types. Its driver takes instants and old dates through the JVM's zone and calendar, so those go another way. */
final class DuckDbValues extends ValueMapping {
    private static final int FIRST_GREGORIAN_YEAR = 1583;
    private static final int MAX_DIGITS = 38;

    @Override
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        return switch (metadata.getColumnTypeName(index)) {
            case "HUGEINT", "UHUGEINT", "UBIGINT" ->
                JdbcColumn.of(
                                "NUMBER",
                                (rows, at) ->
                                        rows.getObject(at) instanceof BigInteger number ? new BigDecimal(number) : null)
                        .withScale(0);
            case "FLOAT" -> JdbcColumn.of("BINARY_FLOAT", JdbcColumn.orNull(ResultSet::getFloat));
            case "DATE" -> JdbcColumn.of("DATE", DuckDbValues::date);
            case "TIME WITH TIME ZONE" ->
                JdbcColumn.of("TIME WITH TIME ZONE", (rows, at) -> Objects.toString(rows.getObject(at), null));
            case "TIMESTAMP" ->
                super.column(metadata, index)
                        .withGetter(JdbcColumn.orNull((rows, at) -> moment(rows.getLong(at), ValueKind.TIMESTAMP)));
            case "TIMESTAMP WITH TIME ZONE" ->
                JdbcColumn.zoned(6)
                        .withGetter(JdbcColumn.orNull((rows, at) -> moment(rows.getLong(at), ValueKind.ZONED)));
            case "BIT" -> JdbcColumn.text("VARCHAR2");
            case "BLOB" -> JdbcColumn.binary("BLOB");
            default -> super.column(metadata, index);
        };
    }

    private static @Nullable Object date(ResultSet rows, int index) throws SQLException {
        String text = rows.getString(index);
        return text == null ? null : withInfinity(LocalDate.parse(text)).atStartOfDay();
    }

    /** The largest count of days, or of microseconds, either way stands for infinity. */
    private static LocalDate withInfinity(LocalDate date) {
        long days = date.toEpochDay();
        return days == Integer.MAX_VALUE ? LocalDate.MAX : days == -Integer.MAX_VALUE ? LocalDate.MIN : date;
    }

    private static Object moment(long micros, ValueKind kind) {
        return Conversions.convert(
                micros == Long.MAX_VALUE
                        ? OffsetDateTime.MAX
                        : micros == -Long.MAX_VALUE
                                ? OffsetDateTime.MIN
                                : Instant.EPOCH.plus(micros, ChronoUnit.MICROS).atOffset(ZoneOffset.UTC),
                kind.javaType());
    }

    @Override
    public NativeType nativeType(ResultSetMetaData metadata, int index) throws SQLException {
        return switch (metadata.getColumnTypeName(index)) {
            case "HUGEINT", "UHUGEINT", "UBIGINT" -> NativeType.of(ValueKind.BIG_INTEGER);
            // The driver has no faithful form but text for the parts of these.
            default ->
                metadata.getColumnTypeName(index).matches("(?s)(STRUCT|MAP|UNION).*")
                        ? NativeType.AS_HEADER
                        : super.nativeType(metadata, index);
        };
    }

    @Override
    protected ValueKind elementKind(String arrayTypeName) {
        return arrayTypeName.startsWith("FLOAT")
                ? ValueKind.FLOAT
                : super.elementKind(arrayTypeName.replace("_WITH_TIME_ZONE", " WITH TIME ZONE"));
    }

    /** The rows of an array have no metadata here, so each element is asked for by the type's name. */
    @Override
    protected List<@Nullable Object> elements(Array array) throws SQLException {
        List<@Nullable Object> items = new ArrayList<>();
        ValueKind kind = elementKind(array.getBaseTypeName());
        try (ResultSet rows = array.getResultSet()) {
            while (rows.next()) {
                items.add(element(rows, kind));
            }
        }
        return items;
    }

    private @Nullable Object element(ResultSet rows, ValueKind kind) throws SQLException {
        Object item = rows.getObject(2);
        if (item instanceof Array inner) {
            return elements(inner);
        }
        if (item instanceof Blob bytes) {
            return ByteBuffer.wrap(bytes.getBytes(1, (int) bytes.length()));
        }
        if (item instanceof OffsetDateTime || (item != null && kind == ValueKind.TIMESTAMP)) {
            return moment(rows.getLong(2), item instanceof OffsetDateTime ? ValueKind.ZONED : kind);
        }
        if (item instanceof LocalDate date) {
            return withInfinity(date);
        }
        return item != null && (ValueKind.of(item.getClass()) == ValueKind.NONE || item instanceof Map)
                ? item.toString()
                : item;
    }

    @Override
    protected void bindLarge(PreparedStatement statement, int index, WireParameter parameter, LargeValue value)
            throws SQLException {
        bindWhole(statement, index, parameter, value);
    }

    @Override
    public boolean bindsWhole(LargeValue value) {
        return true;
    }

    @Override
    protected void bindComposite(PreparedStatement statement, int index, WireParameter parameter, List<?> items)
            throws SQLException {
        ValueKind kind = parameter.composite().elements();
        int scale = ArrayConversions.leaves(items)
                .mapToInt(item -> item instanceof BigDecimal number ? number.scale() : 0)
                .reduce(0, Math::max);
        statement.setObject(
                index,
                array(
                        statement.getConnection(),
                        items,
                        kind == ValueKind.DECIMAL ? "DECIMAL(38, " + scale + ")" : NativeType.nameOf(kind),
                        ArrayConversions.depth(items)));
    }

    /** The elements go as text, which the driver casts to the named type. */
    private static Array array(Connection connection, List<?> items, String elementType, int depth)
            throws SQLException {
        @Nullable Object[] elements = new Object[items.size()];
        for (int index = 0; index < elements.length; index++) {
            Object item = items.get(index);
            elements[index] = item == null
                    ? null
                    : item instanceof List<?> inner
                            ? array(connection, inner, elementType, depth - 1)
                            : item instanceof ByteBuffer bytes ? Lobs.copyOf(bytes) : spelling(item);
        }
        return connection.createArrayOf(elementType + "[]".repeat(depth - 1), elements);
    }

    private static String spelling(Object value) {
        if (value instanceof Duration time) {
            return time.toDays() + " days " + time.minusDays(time.toDays()).toNanos() / 1000 + " microseconds";
        }
        if (value instanceof Period period) {
            return period.toTotalMonths() + " months " + period.getDays() + " days";
        }
        if (value instanceof OffsetDateTime moment && !PostgresText.isInfinite(value)) {
            return spelling(moment.withOffsetSameInstant(ZoneOffset.UTC).toLocalDateTime()) + "+00";
        }
        if (value instanceof LocalDateTime time && !PostgresText.isInfinite(value)) {
            return spelling(time.toLocalDate()) + " " + DateTimeFormatter.ISO_LOCAL_TIME.format(time);
        }
        if (value instanceof OffsetTime time) {
            return DateTimeFormatter.ISO_OFFSET_TIME.format(time).replace("Z", "+00");
        }
        return value instanceof LocalDate
                ? PostgresText.format(value).replace(" BC", " (BC)")
                : value instanceof BigDecimal number ? number.toPlainString() : PostgresText.format(value);
    }

    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = valueOf(parameter);
        if (value instanceof Duration || value instanceof Period || (value != null && PostgresText.isInfinite(value))) {
            statement.setString(index, spelling(value));
        } else if (value instanceof LocalDate date && date.getYear() < FIRST_GREGORIAN_YEAR) {
            statement.setObject(index, date.atStartOfDay());
        } else if (value instanceof BigDecimal number) {
            // The driver would bind NULL for a decimal that has more digits than DuckDB's.
            BigDecimal plain = number.setScale(Math.max(0, number.scale()));
            statement.setObject(
                    index, Math.max(plain.precision(), plain.scale()) <= MAX_DIGITS ? plain : plain.toPlainString());
        } else if (value instanceof UUID || value instanceof LocalTime) {
            statement.setObject(index, value);
        } else if (value instanceof OffsetTime || (value instanceof LocalDateTime time && time.getNano() % 1000 != 0)) {
            statement.setString(index, spelling(value));
        } else {
            super.bind(statement, index, parameter);
        }
    }
}
