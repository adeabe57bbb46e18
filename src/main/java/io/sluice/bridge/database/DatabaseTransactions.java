package io.sluice.bridge.database;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.ParsedSql;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/** A database's transactions. It begins and ends them, and after each statement finds out what the database has done. */
public abstract class DatabaseTransactions {
    /** What is about to run while no transaction is open. */
    public enum Work {
        QUERY,
        /** Its rows must not reach the client before it has committed. */
        WRITE_WITH_ROWS,
        /** Many binding sets of one write. */
        BATCH,
        /** Several statements of one text. */
        SCRIPT
    }

    public final Jdbc jdbc;
    public final SessionSettings settings;
    private final Deque<SqlAction> atEnd = new ArrayDeque<>();

    protected DatabaseTransactions(Jdbc jdbc, SessionSettings settings) {
        this.jdbc = jdbc;
        this.settings = settings;
    }

    /** The state after the latest call. It costs no query. */
    public abstract TransactionState state() throws SQLException;

    /** The options hold until {@link #restore}. */
    public final void begin(TransactionOptions options) throws SQLException {
        if (options.isolation() != null) {
            settings.requireSupported(options.isolation());
        }
        open(options);
        if (options.lockWaitTimeout() != null) {
            limitLockWait(options.lockWaitTimeout());
        }
    }

    /** Begins a transaction with this isolation and access mode. */
    protected abstract void open(TransactionOptions options) throws SQLException;

    protected void limitLockWait(Duration timeout) throws SQLException {
        undoAtEnd(settings.rememberLockWait());
        settings.applyLockWait(timeout);
    }

    protected final void undoAtEnd(SqlAction undo) {
        atEnd.push(undo);
    }

    public abstract void commit() throws SQLException;

    /** It does nothing if no transaction is open. */
    public abstract void rollback() throws SQLException;

    /** Puts back what {@link #begin} changed in the session, once the transaction has ended in any way. */
    public final void restore() throws SQLException {
        while (!atEnd.isEmpty()) {
            atEnd.pop().run();
        }
    }

    /** Called only in the state {@link TransactionState#MANUAL}. */
    public void resumeAutoCommit() throws SQLException {
        jdbc.connection().setAutoCommit(true);
    }

    /** Begins a transaction of the bridge's own around the work, if it needs one. Returns whether it did. */
    public boolean beginImplicit(Work work) throws SQLException {
        if (work != Work.WRITE_WITH_ROWS && work != Work.BATCH) {
            return false;
        }
        begin(TransactionOptions.NONE);
        return true;
    }

    /** It may refuse the statement. */
    public void beforeStatement(ParsedSql statement) throws SQLException {}

    public abstract void afterStatement(ParsedSql statement) throws SQLException;

    /** Returns whether the database has answered the failure by rolling back the whole transaction. */
    public abstract boolean afterFailure(ParsedSql statement, SQLException failure) throws SQLException;

    /** Drops the session without another word, since its state is unknown. The database then rolls back. */
    public final void abandonSession() {
        try {
            jdbc.connection().abort(Runnable::run);
        } catch (SQLException | RuntimeException unsupported) {
            BridgeLog.info("The JDBC driver cannot abort a connection, so it is closed instead");
        }
        try {
            jdbc.connection().close();
        } catch (SQLException failure) {
            BridgeLog.warn("A database connection did not close cleanly: " + BridgeLog.codes(failure));
        }
    }
}
