package io.sluice.bridge.database.duckdb;

import io.sluice.bridge.database.JdbcColumn;
import io.sluice.bridge.database.ValueMapping;
import io.sluice.oconnector.codec.WireParameter;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;

/** DuckDB's types. Its driver takes instants and old dates through the JVM's zone and calendar, so those go another way. */
final class DuckDbValues extends ValueMapping {
    private static final int FIRST_GREGORIAN_YEAR = 1583;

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
            case "TIMESTAMP WITH TIME ZONE" ->
                JdbcColumn.zoned(6)
                        .withGetter(JdbcColumn.orNull((rows, at) -> Instant.EPOCH
                                .plus(rows.getLong(at), ChronoUnit.MICROS)
                                .atOffset(ZoneOffset.UTC)));
            case "BIT" -> JdbcColumn.text("VARCHAR2");
            case "BLOB" -> JdbcColumn.binary("BLOB");
            default -> super.column(metadata, index);
        };
    }

    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = valueOf(parameter);
        if (value instanceof LocalDate date && date.getYear() < FIRST_GREGORIAN_YEAR) {
            statement.setObject(index, date.atStartOfDay());
        } else if (value instanceof Duration time) {
            statement.setString(
                    index,
                    time.toDays() + " days " + time.minusDays(time.toDays()).toNanos() / 1000 + " microseconds");
        } else if (value instanceof Period months) {
            statement.setString(index, months.toTotalMonths() + " months");
        } else {
            super.bind(statement, index, parameter);
        }
    }
}
