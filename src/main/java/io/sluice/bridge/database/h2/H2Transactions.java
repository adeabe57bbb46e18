package io.sluice.bridge.database.h2;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.jdbc.JdbcTransactions;
import io.sluice.protocol.TransactionOptions;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import java.sql.SQLException;
import java.util.Set;

/** H2's BEGIN switches auto-commit off until the transaction ends, and its JDBC driver asks the session for that. */
final class H2Transactions extends JdbcTransactions {
    private static final Set<String> READING_VERBS =
            Set.of("SAVEPOINT", "COMMIT", "ROLLBACK", "RELEASE", "SET", "SHOW", "EXPLAIN", "CALL");
    /** EXPLAIN ANALYZE runs its statement, and FINAL TABLE and its kin hold a write. */
    private static final Set<String> WRITES = Set.of("ANALYZE", "FINAL", "NEW", "OLD");

    private static final int DEADLOCK = 40_001;

    private boolean readOnly;

    H2Transactions(Jdbc jdbc, SessionSettings settings) {
        super(jdbc, settings);
    }

    @Override
    protected void open(TransactionOptions options) throws SQLException {
        super.open(options);
        readOnly = options.readOnly();
        undoAtEnd(() -> readOnly = false);
    }

    /** A batch gains nothing from one in a database that does not sync each commit. */
    @Override
    public boolean beginImplicit(Work work) throws SQLException {
        return work != Work.BATCH && super.beginImplicit(work);
    }

    /** H2 does not enforce read-only transactions itself. */
    @Override
    public void beforeStatement(ParsedSql statement) throws SQLException {
        if (readOnly
                && statement.outline().kind() != Outline.Kind.QUERY
                && (!READING_VERBS.contains(statement.outline().verb())
                        || WRITES.stream().anyMatch(statement::mentions))) {
            throw new SQLException("Cannot write in a read-only transaction", "25006");
        }
    }

    @Override
    public boolean afterFailure(ParsedSql statement, SQLException failure) {
        return failure.getErrorCode() == DEADLOCK;
    }
}
