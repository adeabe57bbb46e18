package io.sluice.bridge.database;

import io.sluice.oconnector.codec.Encoding;
import io.sluice.oconnector.codec.ParameterType;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.value.Conversions;
import io.sluice.value.Lobs;
import java.nio.ByteBuffer;
import java.sql.CallableStatement;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How values cross JDBC, by the standard. A subclass says where its driver would change or refuse one. */
public class ValueMapping {
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        return JdbcColumn.standard(metadata, index, 9);
    }

    public int jdbcType(ParameterType type) {
        return switch (type) {
            case INT16 -> Types.SMALLINT;
            case INT32 -> Types.INTEGER;
            case INT64 -> Types.BIGINT;
            case DECIMAL -> Types.NUMERIC;
            case SINGLE, BINARY_FLOAT -> Types.REAL;
            case DOUBLE, BINARY_DOUBLE -> Types.DOUBLE;
            case BOOLEAN -> Types.BOOLEAN;
            case DATE, TIMESTAMP -> Types.TIMESTAMP;
            case TIMESTAMP_TZ, TIMESTAMP_LTZ -> Types.TIMESTAMP_WITH_TIMEZONE;
            case INTERVAL_DS, INTERVAL_YM -> Types.OTHER;
            case RAW, LONG_RAW -> Types.VARBINARY;
            case BLOB -> Types.BLOB;
            case CLOB -> Types.CLOB;
            case NCLOB -> Types.NCLOB;
            case NCHAR, NVARCHAR2 -> Types.NVARCHAR;
            case CHAR, VARCHAR2, JSON -> Types.VARCHAR;
        };
    }

    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = valueOf(parameter);
        if (value == null) {
            statement.setNull(index, jdbcType(parameter.type()));
        } else if (value instanceof ByteBuffer bytes) {
            statement.setBytes(index, Lobs.copyOf(bytes));
        } else {
            statement.setObject(index, value);
        }
    }

    /** The wire has no date without a time, so a date at midnight stands for one. */
    protected static @Nullable Object valueOf(WireParameter parameter) {
        return parameter.type() == ParameterType.DATE
                        && parameter.value() instanceof LocalDateTime time
                        && time.toLocalTime().equals(LocalTime.MIDNIGHT)
                ? time.toLocalDate()
                : parameter.value();
    }

    /** The value of one of a call's out-parameters. */
    public WireParameter readReturned(CallableStatement call, int index, WireParameter parameter) throws SQLException {
        Encoding encoding = parameter.type().encoding();
        return withValue(
                parameter,
                switch (encoding) {
                    case NUMBER -> call.getBigDecimal(index);
                    case TEXT -> call.getString(index);
                    case BINARY ->
                        Optional.ofNullable(call.getBytes(index))
                                .map(ByteBuffer::wrap)
                                .orElse(null);
                    default -> call.getObject(index, encoding.type().getJavaType());
                });
    }

    /** Gives the parameters the values of the cursor's next row, in order. Returns null if there is none. */
    public final @Nullable List<WireParameter> readRow(Cursor cursor, List<WireParameter> wanted) throws SQLException {
        ResultSet rows = cursor.rows();
        int columns = rows.getMetaData().getColumnCount();
        if (!cursor.next()) {
            return null;
        }
        if (columns != wanted.size()) {
            throw new SQLException(
                    "The statement returns " + columns + " values, and " + wanted.size() + " out-parameters were bound",
                    "07001");
        }
        List<WireParameter> returned = new ArrayList<>();
        for (int index = 1; index <= wanted.size(); index++) {
            returned.add(withValue(
                    wanted.get(index - 1), column(rows.getMetaData(), index).value(rows, index)));
        }
        return returned;
    }

    private static WireParameter withValue(WireParameter parameter, @Nullable Object value) throws SQLException {
        try {
            return parameter.withValue(
                    value == null
                            ? null
                            : Conversions.convert(value, parameter.type().type().getJavaType()));
        } catch (IllegalArgumentException unfit) {
            throw new SQLException("Cannot return parameter " + parameter + ": " + unfit.getMessage(), "22000", unfit);
        }
    }
}
