package io.sluice.bridge.database.oracle;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sluice.bridge.database.jdbc.DriverCall;
import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import oracle.jdbc.internal.OracleConnection;
import oracle.jdbc.internal.OracleDatumWithConnection;
import oracle.sql.BLOB;
import oracle.sql.CLOB;
import oracle.sql.NCLOB;

/** The database's side of temporary LOBs. A byte is kept as a character. */
final class TemporaryLobs {
    static final String METHODS = "createTemporaryBlob createTemporaryClob createBlobDBAccess createClobDBAccess";

    private static final int LOCATOR_BYTES = 40;
    private static final int NUMBER_AT = 30;

    final Map<Integer, StringBuilder> held = new ConcurrentHashMap<>();
    private int made;

    Object answer(OracleConnection connection, String method, Object[] arguments) throws SQLException {
        if (method.endsWith("DBAccess")) {
            Class<?> type = method.contains("Blob") ? oracle.sql.BlobDBAccess.class : oracle.sql.ClobDBAccess.class;
            return Internals.fake(type, (trip, given) -> answer(connection, trip, given));
        }
        if (method.startsWith("create")) {
            held.put(++made, new StringBuilder());
            byte[] locator =
                    ByteBuffer.allocate(LOCATOR_BYTES).putInt(NUMBER_AT, made).array();
            return method.endsWith("Blob")
                    ? new BLOB(connection, locator)
                    : arguments[3].equals(oracle.jdbc.OraclePreparedStatement.FORM_NCHAR)
                            ? new NCLOB(connection, locator)
                            : new CLOB(connection, locator);
        }
        if (method.equals("acquireCloseableLock")) {
            return null;
        }
        if (method.endsWith("TempLobReferenceCount")) {
            return 0;
        }
        int number = ByteBuffer.wrap(
                        arguments[0] instanceof byte[] locator
                                ? locator
                                : ((OracleDatumWithConnection) arguments[0]).shareBytes())
                .getInt(NUMBER_AT);
        StringBuilder content = held.get(number);
        return switch (method) {
            case "getChunkSize" -> 8192;
            case "length" -> (long) content.length();
            case "isTemporary" -> content != null;
            case "freeTemporary" -> held.remove(number);
            case "putBytes", "putChars" -> {
                int start = (int) arguments[3];
                int count = (int) arguments[4];
                content.append(
                        arguments[2] instanceof byte[] bytes
                                ? new String(bytes, start, count, ISO_8859_1)
                                : String.valueOf((char[]) arguments[2], start, count));
                yield count;
            }
            case "isOpenLob" -> false;
            case "newInputStream" -> new ByteArrayInputStream(content.toString().getBytes(ISO_8859_1));
            case "newReader" -> new StringReader(content.toString());
            case "newOutputStream" ->
                ((oracle.sql.BlobDBAccess) connection)
                        .newOutputStream(
                                (oracle.jdbc.internal.OracleBlob) arguments[0],
                                (int) arguments[1],
                                (long) arguments[2],
                                (boolean) arguments[3]);
            case "newWriter" ->
                DriverCall.of(connection, method, arguments.length).get(arguments);
            default -> throw new UnsupportedOperationException(method);
        };
    }
}
