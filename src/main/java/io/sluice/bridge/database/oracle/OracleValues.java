package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.Jdbc;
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
import io.sluice.value.Lobs;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLXML;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.util.Optional;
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
    private final OracleLobs lobs;
    private final OracleComposites composites;

    OracleValues(Connection connection, OracleLobs lobs) throws SQLException {
        this.hasBoolean = connection.getMetaData().getDatabaseMajorVersion() >= FIRST_VERSION_WITH_BOOLEAN;
        this.lobs = lobs;
        this.composites = new OracleComposites(connection, lobs);
    }

    static boolean isCursor(int type) {
        return type == CURSOR || type == Types.REF_CURSOR;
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
            case BFILE ->
                JdbcColumn.of(
                        "BFILE",
                        (rows, at) -> Optional.ofNullable(rows.getObject(at))
                                .map(Bfile::new)
                                .orElse(null));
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
                new NativeType(ValueKind.NONE, true, (rows, at) -> spelled(composites.fromJdbc(rows.getObject(at))));
            case Types.STRUCT ->
                new NativeType(ValueKind.FIELDS, false, (rows, at) -> spelled(composites.fromJdbc(rows.getObject(at))));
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

    @Override
    public void register(CallableStatement call, int index, WireParameter parameter) throws SQLException {
        if (isVector(parameter)) {
            call.registerOutParameter(index, vectorType(parameter));
        } else if (parameter.composite().typeName().isEmpty()) {
            super.register(call, index, parameter);
        } else {
            call.registerOutParameter(
                    index, jdbcType(parameter.type()), parameter.composite().typeName());
        }
    }

    /** A LOB that a call returns is a temporary one, which only reading it as a LOB can free. */
    @Override
    public WireParameter readReturned(CallableStatement call, int index, WireParameter parameter) throws SQLException {
        return switch (parameter.type()) {
            case BLOB -> parameter.withValue(OracleLobs.whole(LargeValue.of(call.getBlob(index))));
            case CLOB, NCLOB -> parameter.withValue(OracleLobs.whole(LargeValue.of(call.getClob(index))));
            default -> super.readReturned(call, index, parameter);
        };
    }

    @Override
    protected @Nullable Object returnedTyped(CallableStatement call, int index, WireParameter parameter)
            throws SQLException {
        return switch (parameter.type()) {
            case ARRAY, OBJECT ->
                isVector(parameter)
                        ? returnedVector(call, index, parameter)
                        : composites.fromJdbc(call.getObject(index));
            case UUID -> composites.fromJdbc(call.getBytes(index));
            case TIME -> call.getObject(index, LocalTime.class);
            case TIME_TZ -> call.getObject(index, OffsetTime.class);
            default -> super.returnedTyped(call, index, parameter);
        };
    }

    /** An array that names no type is a vector. */
    private static boolean isVector(WireParameter parameter) {
        return parameter.type() == ParameterType.ARRAY
                && parameter.composite().typeName().isEmpty();
    }

    private static int vectorType(WireParameter parameter) throws SQLException {
        return switch (parameter.composite().elements()) {
            case FLOAT -> VECTOR_FLOAT32;
            case DOUBLE -> VECTOR_FLOAT64;
            default ->
                throw Jdbc.unsupported("Cannot bind parameter " + parameter.name()
                        + ": Oracle needs the array's type, as in Parameters.in(NamedType.array(\"ID_LIST\"), ids)");
        };
    }

    private static Class<?> vectorClass(WireParameter parameter) throws SQLException {
        return vectorType(parameter) == VECTOR_FLOAT32 ? float[].class : double[].class;
    }

    private static @Nullable Object returnedVector(CallableStatement call, int index, WireParameter parameter)
            throws SQLException {
        Object vector = call.getObject(index, vectorClass(parameter));
        return vector == null ? null : ArrayConversions.toLists(vector, UnaryOperator.identity());
    }

    private void bindArrayOrObject(PreparedStatement statement, int index, WireParameter parameter)
            throws SQLException {
        Object value = parameter.value();
        String typeName = parameter.composite().typeName();
        if (isVector(parameter) && value == null) {
            statement.setNull(index, vectorType(parameter));
        } else if (isVector(parameter) && value != null) {
            statement.setObject(index, Conversions.convert(value, vectorClass(parameter)), vectorType(parameter));
        } else if (value == null) {
            statement.setNull(index, jdbcType(parameter.type()), typeName);
        } else {
            statement.setObject(index, composites.toJdbc(value, jdbcType(parameter.type()), typeName));
        }
    }

    /** The driver binds NULL for an empty stream, so an empty LOB is made here. */
    private void bindLob(PreparedStatement statement, int index, ParameterType type, Object value) throws SQLException {
        boolean isEmpty = value instanceof LargeValue large
                ? large.length() == 0
                : value instanceof ByteBuffer bytes ? !bytes.hasRemaining() : value.equals("");
        if (type == ParameterType.BLOB && isEmpty) {
            statement.setBlob(index, lobs.blob(InputStream.nullInputStream()));
        } else if (type == ParameterType.BLOB) {
            statement.setBlob(
                    index,
                    value instanceof LargeValue large
                            ? large.bytes()
                            : new ByteArrayInputStream(Lobs.copyOf((ByteBuffer) value)));
        } else if (isEmpty) {
            statement.setObject(index, lobs.clob(Reader.nullReader(), type == ParameterType.NCLOB), jdbcType(type));
        } else {
            Reader text = value instanceof LargeValue large ? large.text() : new StringReader((String) value);
            if (type == ParameterType.NCLOB) {
                statement.setNClob(index, text);
            } else {
                statement.setClob(index, text);
            }
        }
    }

    /** Compared with a binary number, a NUMBER column would be converted and its index passed over. A value that comes back must go as the type that it comes in. */
    private void bindFloating(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Number value = (Number) parameter.value();
        if (value == null) {
            statement.setNull(index, parameter.isReturned() ? jdbcType(parameter.type()) : Types.NUMERIC);
            return;
        }
        double size = Math.abs(value.doubleValue());
        if (!parameter.isReturned() && (size == 0 || (size >= SMALLEST_NUMBER && size <= LARGEST_NUMBER))) {
            statement.setBigDecimal(index, new BigDecimal(value.toString()));
        } else {
            statement.setObject(index, value, jdbcType(parameter.type()));
        }
    }

    @Override
    public int jdbcType(ParameterType type) {
        return switch (type) {
            case TIMESTAMP_TZ -> TIMESTAMP_TZ;
            case TIMESTAMP_LTZ -> TIMESTAMP_LTZ;
            case INTERVAL_YM -> INTERVAL_YM;
            case INTERVAL_DS -> INTERVAL_DS;
            case SINGLE, BINARY_FLOAT -> BINARY_FLOAT;
            case DOUBLE, BINARY_DOUBLE -> BINARY_DOUBLE;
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
        ParameterType type = parameter.type();
        if (type == ParameterType.ARRAY || type == ParameterType.OBJECT) {
            bindArrayOrObject(statement, index, parameter);
        } else if (type.encoding() == Encoding.FLOAT || type.encoding() == Encoding.DOUBLE) {
            bindFloating(statement, index, parameter);
        } else if (value == null) {
            super.bind(statement, index, parameter);
        } else {
            switch (type) {
                case BOOLEAN -> statement.setObject(index, hasBoolean ? value : (Object) ((Boolean) value ? 1 : 0));
                case BLOB, CLOB, NCLOB -> bindLob(statement, index, type, value);
                case NCHAR, NVARCHAR2 ->
                    statement.setNString(
                            index, value instanceof LargeValue large ? (String) large.whole() : (String) value);
                case UUID -> statement.setBytes(index, Conversions.convert(value, byte[].class));
                case INTERVAL_YM, INTERVAL_DS -> statement.setObject(index, value, jdbcType(type));
                default -> super.bind(statement, index, parameter);
            }
        }
    }
}
