package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.JdbcColumn;
import io.sluice.bridge.database.ValueMapping;
import io.sluice.oconnector.codec.ParameterType;
import io.sluice.oconnector.codec.WireParameter;
import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;

/** Oracle's types. The type codes of ojdbc are repeated here, so that the bridge builds without it. */
final class OracleValues extends ValueMapping {
    static final int TIMESTAMP_TZ = -101;
    static final int TIMESTAMP_LTZ = -102;
    static final int INTERVAL_YM = -103;
    static final int INTERVAL_DS = -104;
    static final int BINARY_FLOAT = 100;
    static final int BINARY_DOUBLE = 101;
    static final int BFILE = -13;
    static final int JSON = 2016;

    private static final int FIRST_VERSION_WITH_BOOLEAN = 23;

    private final boolean hasBoolean;

    OracleValues(int majorVersion) {
        hasBoolean = majorVersion >= FIRST_VERSION_WITH_BOOLEAN;
    }

    @Override
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        return switch (metadata.getColumnType(index)) {
            case TIMESTAMP_TZ -> JdbcColumn.zoned(9);
            case TIMESTAMP_LTZ ->
                JdbcColumn.of("TIMESTAMP WITH LOCAL TIME ZONE", (rows, at) -> {
                            OffsetDateTime time = rows.getObject(at, OffsetDateTime.class);
                            return time == null ? null : time.withOffsetSameInstant(ZoneOffset.UTC);
                        })
                        .withScale(9);
            case INTERVAL_YM -> JdbcColumn.yearInterval();
            case INTERVAL_DS -> JdbcColumn.dayInterval();
            case BINARY_FLOAT -> JdbcColumn.of("BINARY_FLOAT", JdbcColumn.orNull(ResultSet::getFloat));
            case BINARY_DOUBLE -> JdbcColumn.of("BINARY_DOUBLE", JdbcColumn.orNull(ResultSet::getDouble));
            case BFILE -> JdbcColumn.binary("BFILE");
            case JSON -> JdbcColumn.of("JSON", String.class);
            // Oracle's FLOAT is a decimal, and its DATE has a time of day.
            case Types.FLOAT, Types.DOUBLE, Types.REAL -> JdbcColumn.of("NUMBER", ResultSet::getBigDecimal);
            case Types.DATE, Types.TIMESTAMP ->
                metadata.getColumnTypeName(index).equals("DATE")
                        ? JdbcColumn.of("DATE", LocalDateTime.class)
                        : super.column(metadata, index);
            default -> super.column(metadata, index);
        };
    }

    @Override
    public int jdbcType(ParameterType type) {
        return switch (type) {
            case TIMESTAMP_TZ -> TIMESTAMP_TZ;
            case TIMESTAMP_LTZ -> TIMESTAMP_LTZ;
            case INTERVAL_YM -> INTERVAL_YM;
            case INTERVAL_DS -> INTERVAL_DS;
            case BINARY_FLOAT -> BINARY_FLOAT;
            case BINARY_DOUBLE -> BINARY_DOUBLE;
            case BOOLEAN -> hasBoolean ? Types.BOOLEAN : Types.INTEGER;
            default -> super.jdbcType(type);
        };
    }

    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = parameter.value();
        if (value == null) {
            super.bind(statement, index, parameter);
            return;
        }
        switch (parameter.type()) {
            case BOOLEAN -> statement.setObject(index, hasBoolean ? value : (Object) ((Boolean) value ? 1 : 0));
            case CLOB -> statement.setClob(index, new StringReader((String) value));
            case NCLOB -> statement.setNClob(index, new StringReader((String) value));
            case NCHAR, NVARCHAR2 -> statement.setNString(index, (String) value);
            case BLOB -> statement.setBlob(index, new ByteArrayInputStream(((ByteBuffer) value).array()));
            case INTERVAL_YM, INTERVAL_DS, BINARY_FLOAT, BINARY_DOUBLE ->
                statement.setObject(index, value, jdbcType(parameter.type()));
            default -> super.bind(statement, index, parameter);
        }
    }
}
