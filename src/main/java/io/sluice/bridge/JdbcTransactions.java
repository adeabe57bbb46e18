package io.sluice.bridge;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.protocol.TransactionOptions;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A JDBC connection's transactions: the client's, and the hidden ones around a statement that commits by itself. */
final class JdbcTransactions {
    private static final Map<IsolationLevel, Integer> LEVELS = Map.of(
            IsolationLevel.READ_UNCOMMITTED, Connection.TRANSACTION_READ_UNCOMMITTED,
            IsolationLevel.READ_COMMITTED, Connection.TRANSACTION_READ_COMMITTED,
            IsolationLevel.REPEATABLE_READ, Connection.TRANSACTION_REPEATABLE_READ,
            IsolationLevel.SERIALIZABLE, Connection.TRANSACTION_SERIALIZABLE);

    private enum State {
        NONE,
        HIDDEN,
        OPEN,
        /** Opened by a statement such as BEGIN, and ended by one. */
        OPENED_BY_SQL
    }

    private final Connection connection;
    private final Database database;
    private volatile State state = State.NONE;
    private TransactionOptions options = TransactionOptions.NONE;
    private boolean rolledBackByDatabase;
    private int defaultLevel;
    private int currentLevel;
    private @Nullable Duration lockWaitAfterwards;

    JdbcTransactions(Connection connection, Database database) throws SQLException {
        this.connection = connection;
        this.database = database;
        defaultLevel = connection.getTransactionIsolation();
        currentLevel = defaultLevel;
    }

    /** Whether the client has a transaction open. Any thread. */
    boolean isOpen() {
        return state == State.OPEN || state == State.OPENED_BY_SQL;
    }

    boolean isHidden() {
        return state == State.HIDDEN;
    }

    boolean isReadOnly() {
        return options.readOnly();
    }

    @Nullable
    IsolationLevel defaultIsolation() {
        return LEVELS.keySet().stream()
                .filter(level -> jdbcLevel(level) == defaultLevel)
                .findFirst()
                .orElse(null);
    }

    void begin(TransactionOptions wanted) throws SQLException {
        if (isOpen()) {
            throw new SQLException("A transaction is already open", "25001");
        }
        state = State.OPEN;
        options = wanted;
        try {
            if (wanted.isolation() != null) {
                setLevel(supported(wanted.isolation()));
            }
            if (wanted.lockWaitTimeout() != null) {
                lockWaitAfterwards = database.lockWaitTimeout();
                database.setLockWaitTimeout(wanted.lockWaitTimeout());
            }
            connection.setAutoCommit(false);
            if (wanted.readOnly()) {
                database.beginReadOnly();
            }
        } catch (SQLException refused) {
            rollback();
            throw refused;
        }
    }

    /** Sets the connection's defaults. A level waits for the open transaction's end, since changing it would commit on some databases. */
    void configure(TransactionOptions wanted) throws SQLException {
        if (wanted.lockWaitTimeout() != null) {
            database.setLockWaitTimeout(wanted.lockWaitTimeout());
            // A rollback may undo the setting.
            lockWaitAfterwards = isOpen() ? wanted.lockWaitTimeout() : null;
        }
        if (wanted.isolation() != null) {
            int level = supported(wanted.isolation());
            if (!isOpen()) {
                setLevel(level);
            }
            defaultLevel = level;
        }
    }

    void beginHidden() throws SQLException {
        if (state == State.NONE) {
            connection.setAutoCommit(false);
            state = State.HIDDEN;
        }
    }

    void commit() throws SQLException {
        if (state == State.NONE) {
            return;
        }
        try {
            // PostgreSQL's driver would report success, and the writes would be gone.
            if (rolledBackByDatabase || database.isAborted()) {
                throw new SQLException(
                        "The transaction was rolled back, not committed: an earlier error or cancel had aborted it",
                        "40000");
            }
            connection.commit();
        } catch (SQLException refused) {
            if (!connection.isClosed()) {
                rollback();
            }
            throw refused;
        }
        restoreDefaults();
    }

    void rollback() throws SQLException {
        if (state == State.NONE) {
            return;
        }
        try {
            if (!connection.getAutoCommit()) {
                connection.rollback();
            }
        } catch (SQLException failure) {
            // Going back to auto-commit would commit what could not be rolled back.
            connection.abort(Runnable::run);
            throw failure;
        }
        restoreDefaults();
    }

    void afterFailure(SQLException failure) throws SQLException {
        if (isHidden() && !connection.isClosed()) {
            rollback();
        }
        // A text that began a transaction failed before its own COMMIT.
        if (state == State.NONE && !connection.isClosed() && database.isInTransaction()) {
            database.run("ROLLBACK");
        }
        rolledBackByDatabase |= state == State.OPEN && database.endsTransaction(failure);
    }

    /** Follows a statement that may have been BEGIN or COMMIT, so that no hidden transaction ends the client's own. */
    void afterUnknownStatement() throws SQLException {
        if (state == State.NONE && database.isInTransaction()) {
            connection.setAutoCommit(false);
            state = State.OPENED_BY_SQL;
        } else if (state == State.OPENED_BY_SQL && !database.isInTransaction()) {
            restoreDefaults();
        }
    }

    /** The transaction's outcome stands whatever happens here, so a failure closes the connection rather than be reported as the commit's. */
    private void restoreDefaults() throws SQLException {
        boolean wasReadOnly = options.readOnly();
        state = State.NONE;
        options = TransactionOptions.NONE;
        rolledBackByDatabase = false;
        try {
            connection.setAutoCommit(true);
            if (wasReadOnly) {
                connection.setReadOnly(false);
            }
            setLevel(defaultLevel);
            if (lockWaitAfterwards != null) {
                database.setLockWaitTimeout(lockWaitAfterwards);
            }
            lockWaitAfterwards = null;
        } catch (SQLException failure) {
            BridgeLog.warn("A connection's defaults could not be restored: " + BridgeLog.codes(failure));
            connection.close();
        }
    }

    private void setLevel(int level) throws SQLException {
        if (level != currentLevel) {
            connection.setTransactionIsolation(level);
            currentLevel = level;
        }
    }

    private int supported(IsolationLevel level) throws SQLException {
        if (!connection.getMetaData().supportsTransactionIsolationLevel(jdbcLevel(level))) {
            throw new SQLException("The database has no isolation level " + level.asSql(), "0A000");
        }
        return jdbcLevel(level);
    }

    private static int jdbcLevel(IsolationLevel level) {
        return requireNonNull(LEVELS.get(level));
    }
}
