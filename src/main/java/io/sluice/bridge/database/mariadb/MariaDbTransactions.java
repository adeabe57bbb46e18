package io.sluice.bridge.database.mariadb;

import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.database.Jdbc;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import java.sql.SQLException;
import java.util.Set;

/** The server tells the transaction's state in each answer. The drivers' own beliefs about it go stale, so only SQL is sent. */
final class MariaDbTransactions extends DatabaseTransactions {
    private static final int IN_TRANSACTION = 1;
    private static final int AUTO_COMMIT = 2;
    private static final Set<Integer> LOCK_FAILURES = Set.of(1020, 1205, 1206, 1213);
    private static final int DEADLOCK = 1213;

    private final VendorDriver vendor;
    private final MariaDbSettings variables;
    private TransactionState beforeStatement = TransactionState.IDLE;
    private TransactionOptions inForce = TransactionOptions.NONE;

    MariaDbTransactions(Jdbc jdbc, MariaDbSettings settings, VendorDriver vendor) {
        super(jdbc, settings);
        this.variables = settings;
        this.vendor = vendor;
    }

    @Override
    public TransactionState state() throws SQLException {
        int flags = vendor.statusFlags();
        return (flags & IN_TRANSACTION) != 0
                ? TransactionState.OPEN
                : (flags & AUTO_COMMIT) != 0 ? TransactionState.IDLE : TransactionState.MANUAL;
    }

    /** As in JDBC, auto-commit is off meanwhile, so what follows a statement that commits is in a transaction again. */
    @Override
    protected void open(TransactionOptions options) throws SQLException {
        if (state() == TransactionState.IDLE) {
            jdbc.run("SET autocommit = 0");
            undoAtEnd(this::resumeAutoCommit);
        }
        inForce = options;
        undoAtEnd(() -> inForce = TransactionOptions.NONE);
        start(options);
    }

    private void start(TransactionOptions options) throws SQLException {
        if (options.isolation() != null) {
            jdbc.run("SET TRANSACTION ISOLATION LEVEL " + options.isolation().asSql());
        }
        if (options.access() == TransactionOptions.Access.READ_WRITE && variables.isReadOnlyByChoice()) {
            jdbc.run("START TRANSACTION READ WRITE");
        } else if (options.isolation() != null || options.readOnly()) {
            jdbc.run(options.readOnly() ? "START TRANSACTION READ ONLY" : "START TRANSACTION");
        }
    }

    @Override
    public void commit() throws SQLException {
        end("COMMIT");
    }

    @Override
    public void rollback() throws SQLException {
        end("ROLLBACK");
    }

    /** The session's completion_type may say to chain or to disconnect. */
    private void end(String verb) throws SQLException {
        jdbc.run(verb + " AND NO CHAIN NO RELEASE");
    }

    @Override
    public void resumeAutoCommit() throws SQLException {
        jdbc.run("SET autocommit = 1");
    }

    @Override
    public void beforeStatement(ParsedSql statement) throws SQLException {
        beforeStatement = state();
    }

    /** The options hold for one of the server's transactions, and DDL ends that. */
    @Override
    public void afterStatement(ParsedSql statement) throws SQLException {
        if (state() == TransactionState.MANUAL && !statement.outline().endsTransaction()) {
            start(inForce);
        }
    }

    @Override
    public boolean afterFailure(ParsedSql statement, SQLException failure) throws SQLException {
        // An error carries no flags, so a statement that does nothing fetches them.
        jdbc.run("DO 0");
        boolean ended = beforeStatement.isOpen() && !state().isOpen();
        // DDL has committed before it fails, and a procedure may have.
        boolean mayHaveCommitted = statement.outline().kind() == Outline.Kind.OTHER
                || statement.outline().kind() == Outline.Kind.ROUTINE;
        afterStatement(statement);
        return failure.getErrorCode() == DEADLOCK
                || (ended && (!mayHaveCommitted || LOCK_FAILURES.contains(failure.getErrorCode())));
    }
}
