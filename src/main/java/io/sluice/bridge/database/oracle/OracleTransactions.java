package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.jdbc.JdbcTransactions;
import io.sluice.protocol.TransactionOptions;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;

/** In Oracle no SQL begins a transaction while auto-commit is on, and a failure undoes only its statement, even in a deadlock. */
final class OracleTransactions extends JdbcTransactions {
    private static final int ORA_TRANSACTION_ROLLED_BACK = 2091;

    /** Oracle commits before and after each of these. */
    private static final Set<String> DDL = Set.of(
            "CREATE",
            "ALTER",
            "DROP",
            "TRUNCATE",
            "RENAME",
            "GRANT",
            "REVOKE",
            "COMMENT",
            "ANALYZE",
            "AUDIT",
            "NOAUDIT",
            "PURGE",
            "FLASHBACK",
            "ASSOCIATE",
            "DISASSOCIATE");

    private final OracleSettings oracle;
    private boolean isReadOnly;

    OracleTransactions(Jdbc jdbc, OracleSettings settings) {
        super(jdbc, settings);
        this.oracle = settings;
    }

    /**
     * To the driver {@code setReadOnly} is only a hint, and a read-only transaction is serializable. A level is set for the session,
     * since one that is set for the transaction would end with the first DDL.
     */
    @Override
    protected void open(TransactionOptions options) throws SQLException {
        super.open(TransactionOptions.NONE);
        if (options.readOnly()) {
            jdbc.run("SET TRANSACTION READ ONLY");
            isReadOnly = true;
            undoAtEnd(() -> isReadOnly = false);
        } else if (options.isolation() != null) {
            undoAtEnd(oracle.borrowIsolation(options.isolation()));
        }
    }

    @Override
    public void beforeStatement(ParsedSql statement) throws SQLException {
        if (isReadOnly && isDdl(statement)) {
            throw new SQLException("DDL would end the read-only transaction, and let later statements write", "25006");
        }
    }

    @Override
    public void afterStatement(ParsedSql statement) throws SQLException {
        super.afterStatement(statement);
        boolean isBlock = statement.outline().verb().matches("BEGIN|DECLARE");
        if (statement.outline().endsTransaction()
                || isDdl(statement)
                || (isBlock && (statement.mentions("COMMIT") || statement.mentions("ROLLBACK")))) {
            oracle.afterTransaction();
        }
    }

    @Override
    public void commit() throws SQLException {
        super.commit();
        oracle.afterTransaction();
    }

    @Override
    public void rollback() throws SQLException {
        super.rollback();
        oracle.afterTransaction();
    }

    private static boolean isDdl(ParsedSql statement) {
        List<String> tokens = DDL.contains(statement.outline().verb())
                ? SqlText.tokens(statement.text(), statement.syntax())
                : List.of();
        return tokens.size() > 1 && !(tokens.get(0) + " " + tokens.get(1)).matches("(?i)ALTER (SESSION|SYSTEM)");
    }

    @Override
    public boolean afterFailure(ParsedSql statement, SQLException failure) {
        if (isDdl(statement)) {
            oracle.afterTransaction();
        }
        return failure.getErrorCode() == ORA_TRANSACTION_ROLLED_BACK;
    }
}
