package io.sluice.bridge.database.postgresql;

import io.sluice.bridge.database.JdbcColumn;
import io.sluice.bridge.database.ValueMapping;
import io.sluice.oconnector.codec.Encoding;
import io.sluice.oconnector.codec.WireParameter;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.Objects;

/** PostgreSQL's types. */
final class PostgresValues extends ValueMapping {
    @Override
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        int scale = metadata.getScale(index);
        int fractionDigits = scale >= 0 && scale <= 6 ? scale : 6;
        return switch (metadata.getColumnTypeName(index)) {
            case "timestamptz" -> JdbcColumn.zoned(fractionDigits);
            case "timetz" -> JdbcColumn.zonedTime();
            case "bool" -> JdbcColumn.truth();
            case "money", "bit" -> JdbcColumn.text("VARCHAR2");
            case "jsonb" -> JdbcColumn.text("JSON");
            // These arrive as UTF-8 and leave as UTF-8.
            case "text", "varchar", "bpchar" ->
                JdbcColumn.standard(metadata, index, 0).withGetter(ResultSet::getBytes);
            default -> JdbcColumn.standard(metadata, index, fractionDigits);
        };
    }

    /** Text has no type, so that the server can take it for a UUID, a time of day, JSON or an interval. */
    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Encoding encoding = parameter.type().encoding();
        if (!parameter.isSent()
                || encoding == Encoding.TEXT
                || encoding == Encoding.DAY_INTERVAL
                || encoding == Encoding.YEAR_INTERVAL) {
            statement.setObject(index, Objects.toString(parameter.value(), null), Types.OTHER);
        } else if (encoding == Encoding.BINARY && parameter.value() == null) {
            statement.setNull(index, Types.VARBINARY);
        } else {
            super.bind(statement, index, parameter);
        }
    }
}
