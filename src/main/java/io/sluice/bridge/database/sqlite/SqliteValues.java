package io.sluice.bridge.database.sqlite;

import io.sluice.bridge.database.value.Irregular;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** In SQLite each value has a type, and a column only a preference. The column's declared type picks the encoding that most will fit. */
final class SqliteValues extends ValueMapping {
    /** The wire's numbers reach further, but not as far as a double. */
    private static final double SMALLEST_DECIMAL = 1e-100;

    private static final double LARGEST_DECIMAL = 1e100;

    /** For an expression, the driver names the type of the first row's value. */
    @Override
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        String declared = metadata.getColumnTypeName(index).strip();
        if (declared.startsWith("BOOL")) {
            return typed(
                    "BOOLEAN",
                    value -> value instanceof Integer flag && (flag == 0 || flag == 1) ? (Object) (flag == 1) : null);
        }
        if (declared.matches("DATE|DATETIME|TIMESTAMP")) {
            return typed("TEXT TIMESTAMP", only(String.class));
        }
        if (declared.contains("INT")) {
            return typed("NUMBER", SqliteValues::decimal);
        }
        if (declared.matches("NUMERIC|DECIMAL|NUMBER")) {
            return typed("NUMBER", SqliteValues::decimal)
                    .sizedAsNumber(metadata.getPrecision(index), metadata.getScale(index));
        }
        if (declared.matches(".*(REAL|FLOA|DOUB).*")) {
            return typed("BINARY_DOUBLE", only(Double.class));
        }
        return declared.matches(".*(BLOB|BINARY).*")
                ? typed("RAW", only(byte[].class))
                : typed("VARCHAR2", only(String.class));
    }

    /** The function gives a value in the column's encoding, or null if that cannot hold it. */
    private static JdbcColumn typed(String typeName, Function<Object, @Nullable Object> fit) {
        return JdbcColumn.of(typeName, (rows, index) -> {
            Object value = rows.getObject(index);
            Object fitting = value == null ? null : fit.apply(value);
            return value == null || fitting != null ? fitting : Irregular.of(value);
        });
    }

    private static Function<Object, @Nullable Object> only(Class<?> type) {
        return value -> type.isInstance(value) ? value : null;
    }

    private static @Nullable Object decimal(Object value) {
        if (value instanceof Double real) {
            return real == 0 || (Math.abs(real) >= SMALLEST_DECIMAL && Math.abs(real) <= LARGEST_DECIMAL)
                    ? Conversions.convert(real, BigDecimal.class).stripTrailingZeros()
                    : null;
        }
        return value instanceof Number ? value : null;
    }

    /** Any integer column can hold 64 bits. */
    @Override
    public NativeType nativeType(ResultSetMetaData metadata, int index) throws SQLException {
        String declared = metadata.getColumnTypeName(index).strip();
        return declared.contains("INT")
                ? NativeType.of(ValueKind.LONG)
                : declared.equals("DATE") ? NativeType.of(ValueKind.DATE) : NativeType.AS_HEADER;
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
        throw noArrays(parameter);
    }

    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = parameter.value();
        if ((value instanceof Double || value instanceof Float) && Double.isNaN(((Number) value).doubleValue())) {
            throw new SQLException(
                    "Cannot bind parameter " + parameter.name() + ": SQLite would store NaN as NULL", "22003");
        }
        if (value instanceof BigDecimal number) {
            statement.setObject(index, asNumber(number));
        } else {
            super.bind(statement, index, parameter);
        }
    }

    /** The driver would bind text, which compares greater than every number. Text is kept only for what no number can hold. */
    private static Object asNumber(BigDecimal number) {
        if (number.scale() <= 0 && number.toBigInteger().bitLength() < Long.SIZE) {
            return number.longValue();
        }
        return BigDecimal.valueOf(number.doubleValue()).compareTo(number) == 0
                ? (Object) number.doubleValue()
                : number.toPlainString();
    }
}
