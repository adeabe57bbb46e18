package io.sluice.bridge.database.jdbc;

import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import java.sql.Connection;
import java.sql.SQLException;

/** Transactions as JDBC has them: auto-commit is switched off, so the next one starts wherever the database ends one on the side. */
public class JdbcTransactions extends DatabaseTransactions {
    /** Whether nothing has run since the last commit or rollback. */
    private boolean atStart = true;

    public JdbcTransactions(Jdbc jdbc, SessionSettings settings) {
        super(jdbc, settings);
    }

    @Override
    public final TransactionState state() throws SQLException {
        return jdbc.connection().getAutoCommit()
                ? TransactionState.IDLE
                : atStart ? TransactionState.MANUAL : TransactionState.OPEN;
    }

    @Override
    protected void open(TransactionOptions options) throws SQLException {
        Connection connection = jdbc.connection();
        if (options.isolation() != null) {
            useIsolation(SessionSettings.jdbcLevel(options.isolation()));
        }
        if (options.readOnly() && !connection.isReadOnly()) {
            connection.setReadOnly(true);
            undoAtEnd(() -> connection.setReadOnly(false));
        }
        if (connection.getAutoCommit()) {
            connection.setAutoCommit(false);
            undoAtEnd(() -> connection.setAutoCommit(true));
        }
        atStart = true;
    }

    /** The level before is asked for each time, and comes back only if SQL has not set another meanwhile. */
    private void useIsolation(int level) throws SQLException {
        Connection connection = jdbc.connection();
        int before = connection.getTransactionIsolation();
        connection.setTransactionIsolation(level);
        int inForce = connection.getTransactionIsolation();
        undoAtEnd(() -> {
            if (connection.getTransactionIsolation() == inForce) {
                connection.setTransactionIsolation(before);
            }
        });
    }

    @Override
    public void commit() throws SQLException {
        if (!jdbc.connection().getAutoCommit()) {
            jdbc.connection().commit();
        }
        atStart = true;
    }

    @Override
    public void rollback() throws SQLException {
        if (!jdbc.connection().getAutoCommit()) {
            jdbc.connection().rollback();
        }
        atStart = true;
    }

    @Override
    public void afterStatement(ParsedSql statement) throws SQLException {
        Outline outline = statement.outline();
        atStart = outline.endsTransaction()
                || jdbc.connection().getAutoCommit()
                || (atStart && outline.verb().equals("SET"));
    }

    @Override
    public boolean afterFailure(ParsedSql statement, SQLException failure) throws SQLException {
        return false;
    }

    protected final boolean isAtStart() {
        return atStart;
    }
}
