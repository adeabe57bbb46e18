package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.jdbc.DriverCall;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.value.Conversions;
import io.sluice.value.Lobs;
import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Connection;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Struct;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Converts Oracle's objects and arrays. Inside them the driver takes and gives only its own classes for times, intervals and LOBs. */
final class OracleComposites {
    private final Connection connection;
    private final OracleLobs lobs;

    OracleComposites(Connection connection, OracleLobs lobs) {
        this.connection = connection;
        this.lobs = lobs;
    }

    /** The value as the driver takes it for an attribute or element of this type. */
    @Nullable
    Object toJdbc(@Nullable Object value, int type, String typeName) throws SQLException {
        if (value == null) {
            return null;
        }
        try {
            return switch (type) {
                case Types.STRUCT -> toObject(value, typeName);
                case Types.ARRAY -> toArray(value, typeName);
                case Types.BLOB ->
                    lobs.blob(
                            value instanceof LargeValue large
                                    ? large.bytes()
                                    : new ByteArrayInputStream(Conversions.convert(value, byte[].class)));
                case Types.CLOB, Types.NCLOB ->
                    lobs.clob(
                            value instanceof LargeValue large
                                    ? large.text()
                                    : new StringReader(Conversions.convert(value, String.class)),
                            type == Types.NCLOB);
                case Types.BINARY, Types.VARBINARY ->
                    value instanceof UUID ? Conversions.convert(value, byte[].class) : plain(value);
                case Types.DATE, Types.TIMESTAMP ->
                    value instanceof Temporal
                            ? datum(
                                    typeName.equals("DATE") ? "DATE" : "TIMESTAMP",
                                    Conversions.convert(value, LocalDateTime.class))
                            : value;
                case OracleValues.TIMESTAMP_TZ -> value instanceof LocalDate date ? date.atStartOfDay() : value;
                case OracleValues.TIMESTAMP_LTZ ->
                    value instanceof Temporal
                            ? datum(
                                    "TIMESTAMPLTZ",
                                    connection,
                                    value instanceof LocalDate date ? date.atStartOfDay() : value)
                            : value;
                default -> plain(value);
            };
        } catch (IllegalArgumentException | IllegalStateException unfit) {
            throw new SQLException(
                    "Cannot bind a part of type " + typeName + ": " + unfit.getMessage(), "22000", unfit);
        }
    }

    private Object plain(Object value) throws SQLException {
        if (value instanceof Period interval) {
            if (interval.getDays() != 0) {
                throw new IllegalArgumentException("an interval of years and months can have no days");
            }
            return DriverCall.of(datumClass("INTERVALYM"), "toIntervalym", 1).get(interval.normalized());
        }
        if (value instanceof List || value instanceof Map) {
            throw new IllegalArgumentException("it is no array or object");
        }
        return value instanceof ByteBuffer bytes
                ? Lobs.copyOf(bytes)
                : value instanceof LargeValue large ? large.whole() : value;
    }

    private Object toObject(Object value, String typeName) throws SQLException {
        ResultSetMetaData attributes = attributesOf(connection.createStruct(typeName, null));
        List<?> values = value instanceof Map<?, ?> fields
                ? inOrder(fields, attributes)
                : Conversions.convert(value, List.class);
        if (values.size() != attributes.getColumnCount()) {
            throw new IllegalArgumentException(
                    "it has " + attributes.getColumnCount() + " attributes, and " + values.size() + " were given");
        }
        @Nullable Object[] converted = new Object[values.size()];
        for (int index = 0; index < converted.length; index++) {
            converted[index] = toJdbc(
                    values.get(index), attributes.getColumnType(index + 1), attributes.getColumnTypeName(index + 1));
        }
        return connection.createStruct(typeName, converted);
    }

    /** A name matches in any letter case, unless one matches exactly. */
    private static List<@Nullable Object> inOrder(Map<?, ?> fields, ResultSetMetaData attributes) throws SQLException {
        Map<Object, @Nullable Object> left = new LinkedHashMap<>(fields);
        List<@Nullable Object> values = new ArrayList<>();
        for (int index = 1; index <= attributes.getColumnCount(); index++) {
            String name = attributes.getColumnName(index);
            Object key = left.containsKey(name)
                    ? name
                    : left.keySet().stream()
                            .filter(given -> name.equalsIgnoreCase(given.toString()))
                            .findFirst()
                            .orElseThrow(() ->
                                    new IllegalArgumentException("the map has no entry for its attribute " + name));
            values.add(left.remove(key));
        }
        if (!left.isEmpty()) {
            throw new IllegalArgumentException(
                    "it has no attribute " + left.keySet().iterator().next());
        }
        return values;
    }

    private Object toArray(Object value, String typeName) throws SQLException {
        if (!(value instanceof List<?> items)) {
            throw new IllegalArgumentException("it takes an array or a collection");
        }
        DriverCall create =
                DriverCall.of(DriverCall.unwrap(connection, "oracle.jdbc.OracleConnection"), "createOracleArray", 2);
        Array empty = (Array) create.get(typeName, new Object[0]);
        int type = empty.getBaseType();
        String elementTypeName = empty.getBaseTypeName();
        @Nullable Object[] converted = new Object[items.size()];
        for (int index = 0; index < converted.length; index++) {
            converted[index] = toJdbc(items.get(index), type, elementTypeName);
        }
        return create.get(typeName, converted);
    }

    /** An array as a list, an object as a map, and one of their parts as a typed value. */
    @Nullable
    Object fromJdbc(@Nullable Object value) throws SQLException {
        if (value instanceof Array array) {
            return parts((Object[]) array.getArray(), array, "getOracleArray");
        }
        if (value instanceof Struct object) {
            ResultSetMetaData names = attributesOf(object);
            Map<String, @Nullable Object> fields = new LinkedHashMap<>();
            for (Object attribute : parts(object.getAttributes(), object, "getOracleAttributes")) {
                fields.put(names.getColumnName(fields.size() + 1), attribute);
            }
            return fields;
        }
        if (value instanceof Clob text) {
            return OracleLobs.whole(LargeValue.of(text));
        }
        if (value instanceof Blob bytes) {
            return OracleLobs.whole(LargeValue.of(bytes));
        }
        return value == null ? null : value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : fromDatum(value);
    }

    /** A {@link Timestamp} has passed through the zone of the bridge's JVM, which lacks some times, so its datum is read instead. */
    private List<@Nullable Object> parts(@Nullable Object[] values, Object owner, String datumsMethod)
            throws SQLException {
        boolean hasTimes = Arrays.stream(values).anyMatch(Timestamp.class::isInstance);
        @Nullable Object[] datums = hasTimes ? (Object[]) DriverCall.chain(owner, datumsMethod) : values;
        List<@Nullable Object> parts = new ArrayList<>();
        for (int index = 0; index < values.length; index++) {
            parts.add(fromJdbc(values[index] instanceof Timestamp ? datums[index] : values[index]));
        }
        return parts;
    }

    private @Nullable Object fromDatum(Object value) throws SQLException {
        return switch (value.getClass().getName()) {
            case "oracle.sql.DATE", "oracle.sql.TIMESTAMP" -> DriverCall.chain(value, "localDateTimeValue");
            case "oracle.sql.TIMESTAMPTZ" -> zoned(value);
            case "oracle.sql.TIMESTAMPLTZ" -> zoned(value).withOffsetSameInstant(ZoneOffset.UTC);
            case "oracle.sql.INTERVALDS" -> DriverCall.chain(value, "getDuration");
            case "oracle.sql.INTERVALYM" -> DriverCall.chain(value, "getPeriod");
            case "oracle.sql.BFILE" -> OracleLobs.whole(new Bfile(value));
            default -> value;
        };
    }

    private OffsetDateTime zoned(Object datum) throws SQLException {
        return (OffsetDateTime) DriverCall.of(datum, "offsetDateTimeValue", 1).get(connection);
    }

    private static ResultSetMetaData attributesOf(Struct object) throws SQLException {
        return (ResultSetMetaData) DriverCall.chain(object, "getOracleMetaData", "getMetaData");
    }

    private Object datum(String type, Object... arguments) throws SQLException {
        return DriverCall.construct(datumClass(type), arguments);
    }

    private Class<?> datumClass(String type) throws SQLException {
        return DriverCall.driverClass(connection, "oracle.sql." + type);
    }
}
