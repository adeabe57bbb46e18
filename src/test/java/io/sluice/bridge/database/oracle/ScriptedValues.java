package io.sluice.bridge.database.oracle;

import java.sql.Types;
import java.util.Arrays;
import java.util.List;
import oracle.jdbc.OracleTypeMetaData;
import oracle.jdbc.internal.OracleArray;
import oracle.jdbc.internal.OracleConnection;
import oracle.jdbc.internal.OracleStruct;
import oracle.jdbc.oracore.OracleType;
import oracle.sql.BLOB;
import oracle.sql.CLOB;
import oracle.sql.Datum;

/** Objects and arrays, which ojdbc cannot make without their type's description from a database. */
@SuppressWarnings("deprecation")
final class ScriptedValues {

    private ScriptedValues() {}

    /** Its parts pass through ojdbc's own converter for their type, which the column's type name chooses. */
    static Object composite(OracleConnection connection, boolean isObject, List<Table.Column> parts, Object[] given)
            throws Exception {
        Object[] datums = given == null ? new Object[0] : given.clone();
        Object[] values = datums.clone();
        for (int index = 0; index < datums.length; index++) {
            Table.Column part = parts.get(isObject ? index : 0);
            if (datums[index] != null && part.type() != Types.STRUCT && part.type() != Types.ARRAY) {
                Datum datum = converter(part.typeName(), connection).toDatum(datums[index], connection);
                datums[index] = datum;
                values[index] = datum instanceof BLOB || datum instanceof CLOB ? datum : datum.toJdbc();
            }
        }
        Class<?> type = isObject ? OracleStruct.class : OracleArray.class;
        return Internals.fake(type, (method, arguments) -> switch (method) {
            case "getAttributes", "getArray" -> values;
            case "getOracleAttributes", "getOracleArray" ->
                Arrays.stream(datums)
                        .map(part -> part instanceof Datum ? part : null)
                        .toArray(Datum[]::new);
            case "getBaseType" -> parts.get(0).type();
            case "getBaseTypeName" -> parts.get(0).typeName();
            case "getOracleMetaData" ->
                Internals.fake(OracleTypeMetaData.Struct.class, (any, none) -> Table.metadata(parts));
            default -> throw new UnsupportedOperationException(method);
        });
    }

    private static OracleType converter(String typeName, OracleConnection connection)
            throws ReflectiveOperationException {
        Class<?> type = Internals.driverClass("oracore.OracleType" + typeName);
        return (OracleType)
                (typeName.matches("DATE|RAW|NUMBER")
                        ? Internals.construct(type)
                        : Internals.construct(type, connection));
    }
}
