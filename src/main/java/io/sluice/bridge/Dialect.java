package io.sluice.bridge;

import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.ConnectionString;
import io.sluice.oconnector.codec.FieldWriter;
import io.sluice.oconnector.codec.WireParameter;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;

/** One framing of the protocol: it reads a client's requests, and puts replies into bytes. */
interface Dialect {
    /** A login as it arrived. */
    record Credentials(String target, String user, String password) {
        static Credentials parse(String connectionString) {
            Map<String, String> pairs = ConnectionString.parse(connectionString);
            return new Credentials(
                    pairs.getOrDefault(ConnectionString.DATA_SOURCE, ""),
                    pairs.getOrDefault(ConnectionString.USER, ""),
                    pairs.getOrDefault(ConnectionString.PASSWORD, ""));
        }

        @Override
        public String toString() {
            return BridgeLog.printable(user);
        }
    }

    /** How a result ended. */
    record Ending(int rowsAffected, List<WireParameter> returned, boolean cancelled, boolean more) {}

    Credentials readLogin() throws IOException;

    /** Answers the login, and switches compression on if it was asked for. */
    void acceptLogin(JdbcSession session) throws IOException, SQLException;

    ClientRequest read() throws IOException;

    void success(FieldWriter out, ClientRequest request);

    void header(FieldWriter out, List<ColumnHeader> columns);

    /** Returns what {@link #endRow} takes. */
    int beginRow(FieldWriter out);

    void endRow(FieldWriter out, int start);

    /** Completes what is open, so that the buffer can be sent. */
    default void seal(FieldWriter out) {}

    /** The reply to a statement that has no rows, up to its end. */
    void noRows(FieldWriter out, int rowsAffected, ClientRequest.Shape shape);

    void end(FieldWriter out, Ending ending, ClientRequest.Shape shape);

    void error(FieldWriter out, int fault, SQLException failure, boolean afterHeader);
}
