package io.sluice.bridge.database;

import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Product;
import io.sluice.sql.ParsedSql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One session of a database, as the bridge uses it. Whatever differs between products is behind this interface. One thread at a time
 * calls it, except where a method says otherwise.
 */
public interface Database extends AutoCloseable {
    Product product() throws SQLException;

    DatabaseTransactions transactions();

    SessionSettings settings();

    ValueMapping values();

    /** Makes a single statement ready to run, or refuses one that cannot work through the bridge. */
    JdbcStatement prepare(StatementSpec statement) throws SQLException;

    /** Reads the rows of a cursor that the JDBC driver has returned. */
    JdbcStatement cursorOf(ResultSet rows, StatementSpec fetch) throws SQLException;

    /** Reads the rows of a cursor that the database knows by its name. */
    default JdbcStatement cursorNamed(String name, StatementSpec fetch) throws SQLException {
        throw Jdbc.unsupported("The database has no named cursors");
    }

    /**
     * Rewrites a statement with out-parameters into a block that the database runs rightly, or returns null if it needs none. The block
     * has the same markers, and may have {@link CallBlock#COUNT} besides.
     */
    default @Nullable CallBlock asBlock(ParsedSql statement, List<WireParameter> parameters) {
        return null;
    }

    /** The failure with a SQLSTATE that tells its kind, where the JDBC driver gives none that does. An interrupt has 57014. */
    SQLException translate(SQLException failure);

    /** What the client is told of a failure. */
    default Diagnostic describe(SQLException failure) {
        return Jdbc.diagnostic(failure);
    }

    /** Asks the database whether the session is alive. */
    boolean answers() throws SQLException;

    /** Whether the JDBC driver has given the session up. */
    boolean isClosed();

    /** Looks, without a query, whether the database has ended the session while it was idle. */
    boolean hasEnded();

    /** Rolls back whatever is open, and ends the session. */
    @Override
    void close() throws SQLException;
}
