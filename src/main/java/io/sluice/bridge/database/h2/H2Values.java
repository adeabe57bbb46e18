package io.sluice.bridge.database.h2;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.bridge.database.JdbcColumn;
import io.sluice.bridge.database.ValueMapping;
import io.sluice.oconnector.codec.ParameterType;
import io.sluice.oconnector.codec.WireParameter;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;

/** H2's types. */
final class H2Values extends ValueMapping {
    @Override
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        int type = metadata.getColumnType(index);
        if (type == Types.OTHER || type == Types.BINARY) {
            String name = metadata.getColumnTypeName(index);
            if (name.equals("UUID")) {
                return JdbcColumn.text(name);
            }
            if (name.startsWith("INTERVAL")) {
                return name.contains("YEAR") || name.contains("MONTH")
                        ? JdbcColumn.yearInterval()
                        : JdbcColumn.dayInterval();
            }
        }
        // An expression may have more digits than its declared scale.
        boolean declared = (type == Types.TIMESTAMP || type == Types.TIMESTAMP_WITH_TIMEZONE)
                && !metadata.getTableName(index).isEmpty();
        return JdbcColumn.standard(metadata, index, declared ? metadata.getScale(index) : 9);
    }

    /** Text would become a JSON string, whereas bytes are parsed. */
    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        if (parameter.type() == ParameterType.JSON && parameter.value() instanceof String json) {
            statement.setBytes(index, json.getBytes(UTF_8));
        } else {
            super.bind(statement, index, parameter);
        }
    }
}
