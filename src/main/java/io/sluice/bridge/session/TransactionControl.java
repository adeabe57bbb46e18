package io.sluice.bridge.session;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.protocol.SessionFacts;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import java.sql.SQLException;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/**
 * The client's transactions. The database says whether one is open. This adds only what the database cannot know: who began it, and
 * whether the client has yet to learn that it is lost.
 */
final class TransactionControl {
    private enum Mode {
        /** Whatever is open was begun by SQL. */
        FOLLOWING,
        /** Begun by a Begin request. It lasts until the client commits or rolls back, be it by a request or by SQL. */
        REQUESTED,
        /** The bridge's own, around one statement or batch that commits by itself. */
        AROUND_STATEMENT,
        /** The bridge's own, around the statements of one text. */
        AROUND_SCRIPT,
        /** The database has rolled it back, and the client still counts on it. Nothing runs, or half of it would be committed. */
        DOOMED,
        /** The database has rolled it back, and the client was told. Only a commit that follows at once must fail. */
        UNDONE
    }

    private final Database database;
    private final DatabaseTransactions transactions;
    private final BooleanSupplier clientFollowsState;
    private Mode mode = Mode.FOLLOWING;
    private String doom = "";
    private TransactionOptions options = TransactionOptions.NONE;

    /** The connection's new defaults, which wait for the transaction's end. */
    private TransactionOptions pending = TransactionOptions.NONE;

    /** The state in which the running statement began. */
    private TransactionState before = TransactionState.IDLE;

    TransactionControl(Database database, BooleanSupplier clientFollowsState) {
        this.database = database;
        this.transactions = database.transactions();
        this.clientFollowsState = clientFollowsState;
    }

    TransactionState state() throws SQLException {
        TransactionState state = transactions.state();
        return switch (mode) {
            case DOOMED -> TransactionState.FAILED;
            case REQUESTED -> state.isOpen() ? state : TransactionState.OPEN;
            case UNDONE -> state == TransactionState.IDLE ? TransactionState.ROLLED_BACK : state;
            default -> state;
        };
    }

    SessionFacts facts() throws SQLException {
        SessionFacts facts = database.settings().refresh(state());
        IsolationLevel level = options.isolation();
        return level == null || database.settings().knowsTransactionIsolation()
                ? facts
                : new SessionFacts(facts.syntax(), level, facts.zone());
    }

    boolean isImplicit() {
        return mode == Mode.AROUND_STATEMENT || mode == Mode.AROUND_SCRIPT;
    }

    boolean spansScript() {
        return mode == Mode.AROUND_SCRIPT;
    }

    void begin(TransactionOptions wanted) throws SQLException {
        if (state().isOpen()) {
            throw new SQLException("A transaction is already open", "25001");
        }
        mode = Mode.REQUESTED;
        options = wanted;
        try {
            transactions.begin(wanted);
        } catch (SQLException refused) {
            rollback();
            throw refused;
        }
    }

    /** For a begin that has no reply of its own. If it fails, nothing runs until the client has ended the transaction that it believes in. */
    void beginOrDoom(TransactionOptions wanted) throws SQLException {
        if (state().isOpen()) {
            return;
        }
        try {
            begin(wanted);
        } catch (SQLException refused) {
            mode = Mode.DOOMED;
            doom = "its transaction could not begin: " + refused.getMessage();
        }
    }

    /** Returns whether it began one, which it does only where the work would otherwise commit by itself. */
    boolean beginImplicit(DatabaseTransactions.Work work) throws SQLException {
        if (!state().isAutoCommit() || !transactions.beginImplicit(work)) {
            return false;
        }
        mode = work == DatabaseTransactions.Work.SCRIPT ? Mode.AROUND_SCRIPT : Mode.AROUND_STATEMENT;
        return true;
    }

    /** Sets the connection's defaults. */
    void configure(TransactionOptions wanted) throws SQLException {
        IsolationLevel level = wanted.isolation();
        Duration lockWait = wanted.lockWaitTimeout();
        if (level != null) {
            database.settings().requireSupported(level);
        }
        if (level != null && state().isOpen() && !level.equals(facts().isolation())) {
            throw new SQLException("The isolation level of an open transaction cannot be changed", "25001");
        }
        if (lockWait != null && state() != TransactionState.FAILED) {
            database.settings().setLockWait(lockWait);
        }
        if (state().isOpen()) {
            // A change of level would commit on some databases, and a rollback undoes a setting on others.
            pending = new TransactionOptions(
                    level != null ? level : pending.isolation(),
                    TransactionOptions.Access.DEFAULT,
                    lockWait != null ? lockWait : pending.lockWaitTimeout());
        } else if (level != null) {
            database.settings().setIsolation(level);
        }
    }

    void commit() throws SQLException {
        try {
            requireCommittable();
            if (transactions.state() != TransactionState.IDLE) {
                transactions.commit();
            }
        } catch (SQLException refused) {
            if (!database.isClosed()) {
                rollback();
            }
            throw refused;
        }
        ended();
    }

    void rollback() throws SQLException {
        try {
            transactions.rollback();
        } catch (SQLException failure) {
            // Going back to auto-commit would commit what could not be rolled back.
            transactions.abandonSession();
            throw failure;
        }
        ended();
    }

    void resumeAutoCommit() throws SQLException {
        if (state() == TransactionState.MANUAL) {
            transactions.resumeAutoCommit();
        }
    }

    /** Returns false if the statement has been carried out here, as the end of a transaction that the database no longer has. */
    boolean beforeStatement(ParsedSql statement) throws SQLException {
        Outline.Control control = statement.outline().control();
        before = state();
        if (control == Outline.Control.COMMIT && (before == TransactionState.FAILED || mode == Mode.UNDONE)) {
            refuseCommit(statement);
        }
        if (mode == Mode.DOOMED && control == Outline.Control.ROLLBACK) {
            rollback();
            return false;
        }
        if (mode == Mode.DOOMED) {
            throw new SQLException("The statement was not run: " + doom + ". Roll back, and start it again", "40000");
        }
        mode = mode == Mode.UNDONE ? Mode.FOLLOWING : mode;
        transactions.beforeStatement(statement);
        return true;
    }

    void afterStatement(ParsedSql statement) throws SQLException {
        transactions.afterStatement(statement);
        followEnd(statement);
    }

    /** A failure that the client has cancelled is one that it never sees. */
    void afterFailure(ParsedSql statement, SQLException failure, Cancellation cancellation) throws SQLException {
        if (mode == Mode.DOOMED) {
            return;
        }
        boolean lost = transactions.afterFailure(statement, failure) && !before.isAutoCommit();
        if (isImplicit()) {
            rollback();
        } else if (!lost || statement.outline().endsTransaction()) {
            followEnd(statement);
        } else if (mode == Mode.REQUESTED || cancellation.isCancelled()) {
            mode = Mode.DOOMED;
            doom = "the database has rolled the transaction back";
        } else {
            rollback();
            mode = Mode.UNDONE;
        }
    }

    /** The database would report success, and the writes would be gone. After COMMIT AND CHAIN a new transaction begins all the same. */
    private void refuseCommit(ParsedSql statement) throws SQLException {
        TransactionOptions chained = options;
        try {
            commit();
        } catch (SQLException refused) {
            if (statement.mentions("CHAIN") && !statement.mentions("NO")) {
                begin(chained);
            }
            throw refused;
        }
    }

    private void followEnd(ParsedSql statement) throws SQLException {
        if (isImplicit() || !before.isOpen()) {
            return;
        }
        TransactionState now = transactions.state();
        boolean isOver = mode == Mode.REQUESTED
                ? now == TransactionState.IDLE
                        || (now == TransactionState.MANUAL
                                && statement.outline().endsTransaction())
                : !now.isOpen();
        if (isOver) {
            TransactionOptions previous = options;
            // A client that is not told the state goes on believing in its transaction, so it gets a new one.
            boolean renewed = mode == Mode.REQUESTED && !clientFollowsState.getAsBoolean();
            ended();
            if (renewed) {
                begin(previous);
            }
        }
    }

    private void requireCommittable() throws SQLException {
        if (mode == Mode.UNDONE || state() == TransactionState.FAILED) {
            throw new SQLException(
                    "The transaction was rolled back, not committed: an earlier error or cancel had aborted it",
                    "40000");
        }
    }

    /** The transaction's outcome stands whatever happens here, so a failure closes the connection rather than be reported as the commit's. */
    private void ended() {
        TransactionOptions defaults = pending;
        mode = Mode.FOLLOWING;
        options = TransactionOptions.NONE;
        pending = TransactionOptions.NONE;
        try {
            transactions.restore();
            if (!defaults.equals(TransactionOptions.NONE)) {
                configure(defaults);
            }
        } catch (SQLException failure) {
            BridgeLog.warn("A connection's defaults could not be restored: " + BridgeLog.codes(failure));
            transactions.abandonSession();
        }
    }
}
