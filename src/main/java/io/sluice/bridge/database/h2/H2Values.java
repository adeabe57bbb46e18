package io.sluice.bridge.database.h2;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.bridge.database.jdbc.DriverCall;
import io.sluice.bridge.database.value.Irregular;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.value.ArrayConversions;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLType;
import java.sql.Types;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
        if (type == Types.NUMERIC && metadata.getColumnTypeName(index).equals("DECFLOAT")) {
            return JdbcColumn.standard(metadata, index, 0).withGetter(H2Values::decimalFloat);
        }
        // An expression may have more digits than its declared scale.
        boolean declared = (type == Types.TIMESTAMP || type == Types.TIMESTAMP_WITH_TIMEZONE)
                && !metadata.getTableName(index).isEmpty();
        return JdbcColumn.standard(metadata, index, declared ? metadata.getScale(index) : 9);
    }

    /** An array's own rows would take its times through JDBC's classes and the JVM's zone. */
    @Override
    public NativeType nativeType(ResultSetMetaData metadata, int index) throws SQLException {
        NativeType standard = super.nativeType(metadata, index);
        String name = metadata.getColumnTypeName(index);
        ValueKind kind = !name.startsWith("INTERVAL")
                ? standard.kind()
                : name.matches(".*(YEAR|MONTH).*") ? ValueKind.PERIOD : ValueKind.DURATION;
        if (!standard.isArray() || kind == ValueKind.NONE || kind == ValueKind.BINARY) {
            return standard;
        }
        Class<?> type = Stream.<Class<?>>iterate(kind.javaType(), Class::arrayType)
                .skip(name.split(" ARRAY", -1).length - 1)
                .findFirst()
                .orElseThrow();
        return new NativeType(kind, true, (rows, at) -> {
            Object array = rows.getObject(at, type);
            return array == null
                    ? null
                    : new TypedValues.Spelled(
                            rows.getString(at), ArrayConversions.toLists(array, UnaryOperator.identity()));
        });
    }

    private static @Nullable Object decimalFloat(ResultSet rows, int index) throws SQLException {
        try {
            return rows.getBigDecimal(index);
        } catch (SQLException notFinite) {
            return Irregular.typed(rows.getDouble(index));
        }
    }

    /** Text would become a JSON string, whereas bytes are parsed. */
    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        if (parameter.type() == ParameterType.JSON && parameter.value() instanceof String json) {
            Class<?> types = DriverCall.driverClass(statement, "org.h2.api.H2Type");
            statement.setObject(index, json.getBytes(UTF_8), (SQLType)
                    DriverCall.valueOf(DriverCall.fieldOf(types, "JSON"), types));
        } else if (parameter.value() instanceof UUID
                || parameter.value() instanceof LocalTime
                || parameter.value() instanceof OffsetTime) {
            statement.setObject(index, parameter.value());
        } else {
            super.bind(statement, index, parameter);
        }
    }
}
