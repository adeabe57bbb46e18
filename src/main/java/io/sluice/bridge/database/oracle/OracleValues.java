package io.sluice.bridge.database.oracle;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.jdbc.DriverCall;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.sql.Array;
import java.sql.Blob;
import java.sql.CallableStatement;
import java.sql.Clob;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLXML;
import java.sql.Struct;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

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
    static final int CURSOR = -10;
    static final int VECTOR = -105;
    static final int VECTOR_INT8 = -106;
    static final int VECTOR_FLOAT32 = -107;
    static final int VECTOR_FLOAT64 = -108;
    static final int VECTOR_BINARY = -109;

    /** The range of NUMBER. */
    private static final double SMALLEST_NUMBER = 1e-110;

    private static final double LARGEST_NUMBER = 1e125;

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
            case CURSOR, Types.REF_CURSOR -> JdbcColumn.text("REF CURSOR");
            case Types.SQLXML -> JdbcColumn.of("XMLTYPE", OracleValues::xml);
            // Oracle's FLOAT is a decimal, and its DATE has a time of day.
            case Types.FLOAT, Types.DOUBLE, Types.REAL -> JdbcColumn.of("NUMBER", ResultSet::getBigDecimal);
            case Types.DATE, Types.TIMESTAMP ->
                metadata.getColumnTypeName(index).equals("DATE")
                        ? JdbcColumn.of("DATE", LocalDateTime.class)
                        : super.column(metadata, index);
            default -> super.column(metadata, index);
        };
    }

    /** Without two further jars the driver fails here with an error that is no exception. */
    private static @Nullable Object xml(ResultSet rows, int index) throws SQLException {
        try {
            SQLXML document = rows.getSQLXML(index);
            if (document == null) {
                return null;
            }
            try {
                return document.getString();
            } finally {
                document.free();
            }
        } catch (LinkageError noXmlJars) {
            throw Jdbc.unsupported(
                    "XMLTYPE needs xdb.jar and xmlparserv2.jar on the bridge's driver path. Or select XMLSERIALIZE(CONTENT x AS CLOB)");
        }
    }

    /** Every number is a decimal and a DATE has a time, as the header says. */
    @Override
    public NativeType nativeType(ResultSetMetaData metadata, int index) throws SQLException {
        return switch (metadata.getColumnType(index)) {
            case CURSOR, Types.REF_CURSOR -> new NativeType(ValueKind.REMOTE, false, ResultSet::getObject);
            case Types.ARRAY ->
                new NativeType(ValueKind.NONE, true, (rows, at) -> spelled(composite(rows.getObject(at))));
            case Types.STRUCT ->
                new NativeType(ValueKind.FIELDS, false, (rows, at) -> spelled(composite(rows.getObject(at))));
            case VECTOR, VECTOR_INT8, VECTOR_FLOAT32, VECTOR_FLOAT64, VECTOR_BINARY ->
                new NativeType(ValueKind.DOUBLE, true, (rows, at) -> {
                    double[] vector = rows.getObject(at, double[].class);
                    return vector == null ? null : spelled(ArrayConversions.toLists(vector, UnaryOperator.identity()));
                });
            default -> NativeType.AS_HEADER;
        };
    }

    private static @Nullable Object spelled(@Nullable Object value) {
        return value == null ? null : new TypedValues.Spelled(value.toString(), value);
    }

    /** An array as a list, an object as a map, and one of their parts as a typed value. */
    private @Nullable Object composite(@Nullable Object value) throws SQLException {
        if (value instanceof Array array) {
            List<@Nullable Object> items = new ArrayList<>();
            for (Object item : (Object[]) array.getArray()) {
                items.add(composite(item));
            }
            return items;
        }
        if (value instanceof Struct object) {
            Object type = DriverCall.chain(object, "getOracleMetaData");
            ResultSetMetaData names = (ResultSetMetaData) DriverCall.chain(type, "getMetaData");
            Map<String, @Nullable Object> fields = new LinkedHashMap<>();
            for (Object attribute : object.getAttributes()) {
                fields.put(names.getColumnName(fields.size() + 1), composite(attribute));
            }
            return fields;
        }
        if (value instanceof Timestamp time) {
            return time.toLocalDateTime();
        }
        if (value instanceof Clob text) {
            return requireNonNull(LargeValue.of(text)).whole();
        }
        return value instanceof Blob bytes
                ? composite(requireNonNull(LargeValue.of(bytes)).whole())
                : value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : value;
    }

    @Override
    public void register(CallableStatement call, int index, WireParameter parameter) throws SQLException {
        if (parameter.composite().typeName().isEmpty()) {
            super.register(call, index, parameter);
        } else {
            call.registerOutParameter(
                    index, jdbcType(parameter.type()), parameter.composite().typeName());
        }
    }

    @Override
    protected @Nullable Object returnedTyped(CallableStatement call, int index, WireParameter parameter)
            throws SQLException {
        return switch (parameter.type()) {
            case ARRAY, OBJECT -> composite(call.getObject(index));
            case UUID -> composite(call.getBytes(index));
            case TIME -> call.getObject(index, LocalTime.class);
            case TIME_TZ -> call.getObject(index, OffsetTime.class);
            default -> super.returnedTyped(call, index, parameter);
        };
    }

    /** An array that names no type is a vector. */
    @Override
    protected void bindComposite(PreparedStatement statement, int index, WireParameter parameter, List<?> items)
            throws SQLException {
        WireParameter.Composite type = parameter.composite();
        if (parameter.type() == ParameterType.OBJECT) {
            super.bindComposite(statement, index, parameter, items);
        } else if (!type.typeName().isEmpty()) {
            Object connection = DriverCall.unwrap(statement.getConnection(), "oracle.jdbc.OracleConnection");
            statement.setObject(
                    index, DriverCall.of(connection, "createOracleArray", 2).get(type.typeName(), jdbcElements(items)));
        } else if (type.elements() == ValueKind.FLOAT) {
            statement.setObject(index, Conversions.convert(items, float[].class), VECTOR_FLOAT32);
        } else if (type.elements() == ValueKind.DOUBLE) {
            statement.setObject(index, Conversions.convert(items, double[].class), VECTOR_FLOAT64);
        } else {
            throw Jdbc.unsupported("Cannot bind parameter " + parameter.name()
                    + ": Oracle needs the array's type, as in Parameters.in(NamedType.array(\"ID_LIST\"), ids)");
        }
    }

    @Override
    protected void bindLarge(PreparedStatement statement, int index, WireParameter parameter, LargeValue value)
            throws SQLException {
        if (value.isText()) {
            statement.setClob(index, value.text(), value.length());
        } else {
            statement.setBlob(index, value.bytes(), value.length());
        }
    }

    /** Compared with a binary number, a NUMBER column would be converted and its index passed over. */
    private void bindFloating(PreparedStatement statement, int index, Number value, ParameterType type)
            throws SQLException {
        double size = Math.abs(value.doubleValue());
        if (size == 0 || (size >= SMALLEST_NUMBER && size <= LARGEST_NUMBER)) {
            statement.setBigDecimal(index, new BigDecimal(value.toString()));
        } else {
            statement.setObject(index, value, jdbcType(type));
        }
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
            case REF_CURSOR -> CURSOR;
            case UUID -> Types.VARBINARY;
            case TIME -> Types.TIMESTAMP;
            case TIME_TZ -> TIMESTAMP_TZ;
            case BOOLEAN -> hasBoolean ? Types.BOOLEAN : Types.INTEGER;
            default -> super.jdbcType(type);
        };
    }

    @Override
    public void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = parameter.value();
        if (value == null && !parameter.composite().typeName().isEmpty()) {
            statement.setNull(
                    index, jdbcType(parameter.type()), parameter.composite().typeName());
            return;
        }
        if (value == null
                && (parameter.type().encoding() == Encoding.FLOAT
                        || parameter.type().encoding() == Encoding.DOUBLE)) {
            statement.setNull(index, Types.NUMERIC);
            return;
        }
        if (value == null || value instanceof LargeValue) {
            super.bind(statement, index, parameter);
            return;
        }
        switch (parameter.type()) {
            case BOOLEAN -> statement.setObject(index, hasBoolean ? value : (Object) ((Boolean) value ? 1 : 0));
            case CLOB -> statement.setClob(index, new StringReader((String) value));
            case NCLOB -> statement.setNClob(index, new StringReader((String) value));
            case NCHAR, NVARCHAR2 -> statement.setNString(index, (String) value);
            case BLOB -> statement.setBlob(index, new ByteArrayInputStream(((ByteBuffer) value).array()));
            case UUID -> statement.setBytes(index, Conversions.convert(value, byte[].class));
            case BINARY_FLOAT, BINARY_DOUBLE -> bindFloating(statement, index, (Number) value, parameter.type());
            case INTERVAL_YM, INTERVAL_DS -> statement.setObject(index, value, jdbcType(parameter.type()));
            default -> super.bind(statement, index, parameter);
        }
    }
}
