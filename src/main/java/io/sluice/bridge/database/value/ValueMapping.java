package io.sluice.bridge.database.value;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.value.Conversions;
import io.sluice.value.Lobs;
import java.nio.ByteBuffer;
import java.sql.Array;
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
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** How values cross JDBC, by the standard. A subclass says where its driver would change or refuse one. */
public class ValueMapping {
    public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        return JdbcColumn.standard(metadata, index, 9);
    }

    /** What a client that takes typed values is told besides. */
    public NativeType nativeType(ResultSetMetaData metadata, int index) throws SQLException {
        return switch (metadata.getColumnType(index)) {
            case Types.TINYINT -> NativeType.of(ValueKind.BYTE);
            case Types.SMALLINT -> NativeType.of(ValueKind.SHORT);
            case Types.INTEGER -> NativeType.of(ValueKind.INTEGER);
            case Types.BIGINT -> NativeType.of(ValueKind.LONG);
            case Types.DATE -> NativeType.of(ValueKind.DATE);
            case Types.TIME_WITH_TIMEZONE -> NativeType.of(ValueKind.ZONED_TIME);
            case Types.ARRAY ->
                new NativeType(elementKind(metadata.getColumnTypeName(index)), true, (rows, at) -> {
                    Array array = rows.getArray(at);
                    return array == null ? null : new TypedValues.Spelled(rows.getString(at), elements(array));
                });
            default -> NativeType.AS_HEADER;
        };
    }

    protected ValueKind elementKind(String arrayTypeName) {
        return NativeType.kindNamed(arrayTypeName);
    }

    /** An array's elements are read as a column is, so that each type takes the same care. */
    protected List<@Nullable Object> elements(Array array) throws SQLException {
        List<@Nullable Object> items = new ArrayList<>();
        try (ResultSet rows = array.getResultSet()) {
            JdbcColumn column = column(rows.getMetaData(), 2);
            NativeType type = nativeType(rows.getMetaData(), 2);
            while (rows.next()) {
                Object item = type.typed() == null
                        ? column.value(rows, 2)
                        : type.typed().get(rows, 2);
                items.add(
                        item instanceof TypedValues.Spelled spelled
                                ? spelled.value()
                                : item == null
                                        ? null
                                        : asKind(
                                                item,
                                                type.kind() == ValueKind.NONE && column.encoding() == Encoding.TEXT
                                                        ? NativeType.kindNamed(column.typeName())
                                                        : type.kind()));
            }
        }
        return items;
    }

    private static Object asKind(Object value, ValueKind kind) {
        try {
            return Conversions.convert(value, kind.javaType());
        } catch (IllegalArgumentException unfit) {
            return value;
        }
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
            case CHAR, VARCHAR2, JSON, UUID, TIME, TIME_TZ -> Types.VARCHAR;
            case ARRAY -> Types.ARRAY;
            case OBJECT -> Types.STRUCT;
            case REF_CURSOR -> Types.REF_CURSOR;
        };
    }

    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = valueOf(parameter);
        if (value == null) {
            statement.setNull(index, jdbcType(parameter.type()));
        } else if (value instanceof Number || value instanceof String || value instanceof LocalDateTime) {
            // The usual values come first, since testing for an interface is slow.
            statement.setObject(index, value);
        } else if (value instanceof ByteBuffer bytes) {
            statement.setBytes(index, Lobs.copyOf(bytes));
        } else if (value instanceof LargeValue large) {
            bindLarge(statement, index, parameter, large);
        } else if (value instanceof List<?> items) {
            bindComposite(statement, index, parameter, items);
        } else {
            statement.setObject(index, jdbcType(parameter.type()) == Types.VARCHAR ? value.toString() : value);
        }
    }

    protected void bindLarge(PreparedStatement statement, int index, WireParameter parameter, LargeValue value)
            throws SQLException {
        if (value.isText()) {
            statement.setCharacterStream(index, value.text(), value.length());
        } else {
            statement.setBinaryStream(index, value.bytes(), value.length());
        }
    }

    /** Whether the driver takes no stream for it, so that it is on the heap while its statement runs. */
    public boolean bindsWhole(LargeValue value) {
        return false;
    }

    /** For a driver that takes no streams. */
    protected final void bindWhole(PreparedStatement statement, int index, WireParameter parameter, LargeValue value)
            throws SQLException {
        Object whole = value.whole();
        if (whole instanceof byte[] bytes) {
            statement.setBytes(index, bytes);
        } else {
            bind(statement, index, parameter.withValue(whole));
        }
    }

    /** Binds an array or an object. An array made for a type's bare name would round its elements to that type's defaults. */
    protected void bindComposite(PreparedStatement statement, int index, WireParameter parameter, List<?> items)
            throws SQLException {
        String typeName = parameter.composite().typeName();
        statement.setObject(
                index,
                parameter.type() == ParameterType.OBJECT
                        ? statement.getConnection().createStruct(typeName, jdbcElements(items))
                        : jdbcElements(items));
    }

    protected static @Nullable Object[] jdbcElements(List<?> items) {
        return items.stream()
                .map(item -> item instanceof List<?> inner
                        ? jdbcElements(inner)
                        : item instanceof ByteBuffer bytes ? Lobs.copyOf(bytes) : item)
                .toArray();
    }

    protected static SQLException noArrays(WireParameter parameter) {
        return Jdbc.unsupported("Cannot bind parameter " + parameter.name() + ": the database has no arrays");
    }

    /** Says that a call returns a value here. */
    public void register(CallableStatement call, int index, WireParameter parameter) throws SQLException {
        call.registerOutParameter(index, jdbcType(parameter.type()));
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
                    case TYPED -> returnedTyped(call, index, parameter);
                    case BINARY ->
                        Optional.ofNullable(call.getBytes(index))
                                .map(ByteBuffer::wrap)
                                .orElse(null);
                    default -> call.getObject(index, encoding.type().getJavaType());
                });
    }

    /** A cursor is a {@link ResultSet} here. */
    protected @Nullable Object returnedTyped(CallableStatement call, int index, WireParameter parameter)
            throws SQLException {
        if (parameter.type() == ParameterType.REF_CURSOR) {
            return call.getObject(index);
        }
        if (parameter.type() != ParameterType.ARRAY) {
            return call.getString(index);
        }
        Array array = call.getArray(index);
        return array == null ? null : elements(array);
    }

    /** A value of a row, in the form that an out-parameter of this type has. */
    protected @Nullable Object returnedInRow(ResultSet rows, int index, WireParameter parameter) throws SQLException {
        return column(rows.getMetaData(), index).value(rows, index);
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
            returned.add(withValue(wanted.get(index - 1), returnedInRow(rows, index, wanted.get(index - 1))));
        }
        return returned;
    }

    private static WireParameter withValue(WireParameter parameter, @Nullable Object value) throws SQLException {
        try {
            // O-Bridge's clients can ask for a key only as a number, and 007 must not become 7.
            if (parameter.type() == ParameterType.DECIMAL
                    && value instanceof String text
                    && text.matches("\\+.*|-?0\\d.*")) {
                throw new IllegalArgumentException("it is text, which a number would change");
            }
            return parameter.withValue(
                    value == null || parameter.type() == ParameterType.REF_CURSOR
                            ? value
                            : Conversions.convert(value, parameter.type().javaType()));
        } catch (IllegalArgumentException unfit) {
            throw new SQLException("Cannot return parameter " + parameter + ": " + unfit.getMessage(), "22000", unfit);
        }
    }
}
