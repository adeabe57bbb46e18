package io.sluice.bridge.database;

import io.sluice.protocol.Product;
import java.sql.SQLException;

/**
 * One session of a database, as the bridge uses it. Whatever differs between products is behind this interface. One thread at a time
 * calls it, except where a method says otherwise.
 */
public interface Database extends AutoCloseable {
    Product product() throws SQLException;

    Transactions transactions();

    SessionSettings settings();

    ValueMapping values();

    /** Makes a single statement ready to run, or refuses one that cannot work through the bridge. */
    JdbcStatement prepare(StatementSpec statement) throws SQLException;

    /** The failure with a SQLSTATE that tells its kind, where the JDBC driver gives none that does. An interrupt has 57014. */
    SQLException translate(SQLException failure);

    /** Asks the database whether the session is alive. */
    boolean answers() throws SQLException;

    /** Whether the JDBC driver has given the session up. */
    boolean isClosed();

    /** Looks, without a query, whether the database has ended the session while it was idle. */
    boolean hasEnded();

    /** The heap ran out in the middle of a JDBC call. This closes the session unless it is known to be sound. */
    void recoverFromOutOfMemory();

    /** Rolls back whatever is open, and ends the session. */
    @Override
    void close() throws SQLException;
}
