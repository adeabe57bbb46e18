package io.sluice.bridge.database.jdbc;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The transactions of an unknown database. JDBC cannot say whether SQL has begun one, so such SQL is refused. Nor can it say whether a
 * failure has undone one, so a savepoint stands witness: if that is gone after a failure, so is the transaction.
 */
final class CarefulTransactions extends JdbcTransactions {
    private static final Pattern SWITCHES_AUTO_COMMIT =
            Pattern.compile("(?i)\\b(AUTO_?COMMIT|IMPLICIT_TRANSACTIONS|CHAINED)\\b");

    private @Nullable Savepoint witness;

    CarefulTransactions(Jdbc jdbc, SessionSettings settings) {
        super(jdbc, settings);
    }

    @Override
    protected void open(TransactionOptions options) throws SQLException {
        if (!jdbc.connection().getMetaData().supportsTransactions()) {
            throw Jdbc.unsupported("The database has no transactions");
        }
        witness = null;
        if (options.access() == TransactionOptions.Access.READ_WRITE
                && jdbc.connection().isReadOnly()
                && !jdbc.connection().getMetaData().isReadOnly()) {
            jdbc.connection().setReadOnly(false);
            undoAtEnd(() -> jdbc.connection().setReadOnly(true));
        }
        super.open(options);
    }

    @Override
    public boolean beginImplicit(Work work) throws SQLException {
        return work != Work.QUERY
                && jdbc.connection().getMetaData().supportsTransactions()
                && super.beginImplicit(work);
    }

    @Override
    public void beforeStatement(ParsedSql statement) throws SQLException {
        Outline outline = statement.outline();
        boolean idle = state() == TransactionState.IDLE;
        boolean begins = outline.control() == Outline.Control.BEGIN
                || outline.verb().equals("XA")
                || (idle && outline.verb().equals("SAVEPOINT"));
        boolean switches = Set.of("SET", "ALTER").contains(outline.verb())
                && SWITCHES_AUTO_COMMIT
                        .matcher(SqlText.withoutLiterals(statement.text(), statement.syntax()))
                        .find();
        if (!idle
                && !isAtStart()
                && witness == null
                && jdbc.connection().getMetaData().supportsSavepoints()) {
            witness = jdbc.connection().setSavepoint();
        }
        if (begins || switches) {
            throw Jdbc.unsupported("The bridge cannot tell whether this database has a transaction open after "
                    + outline.verb() + ". Use beginTransaction() or setAutoCommit() instead");
        }
    }

    @Override
    public void afterStatement(ParsedSql statement) throws SQLException {
        super.afterStatement(statement);
        // It may have committed, or gone back to an earlier savepoint, which takes the witness with it.
        if (statement.outline().kind() == Outline.Kind.OTHER
                || statement.outline().kind() == Outline.Kind.ROUTINE) {
            witness = null;
        }
    }

    @Override
    public boolean afterFailure(ParsedSql statement, SQLException failure) throws SQLException {
        if (state() == TransactionState.IDLE) {
            return false;
        }
        if (String.valueOf(failure.getSQLState()).startsWith("40")) {
            return true;
        }
        Savepoint last = witness;
        witness = null;
        if (isAtStart()) {
            // Nothing can have been lost yet, and this clears a transaction that the failure may have aborted.
            jdbc.connection().rollback();
            return false;
        }
        try {
            if (last != null) {
                jdbc.connection().releaseSavepoint(last);
            }
            return last == null;
        } catch (SQLException gone) {
            return true;
        }
    }
}
