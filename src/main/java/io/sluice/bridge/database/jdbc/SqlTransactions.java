package io.sluice.bridge.database.jdbc;

import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import java.sql.SQLException;

/** Transactions that are begun and ended by SQL, in a database that has to be asked for its state. */
public abstract class SqlTransactions extends DatabaseTransactions {
    private TransactionState state = TransactionState.IDLE;

    protected SqlTransactions(Jdbc jdbc, SessionSettings settings) {
        super(jdbc, settings);
    }

    /** Finds out the state without changing it. */
    protected abstract TransactionState ask() throws SQLException;

    @Override
    public final TransactionState state() {
        return state;
    }

    @Override
    public final void commit() throws SQLException {
        if (state.isOpen()) {
            control("COMMIT", TransactionState.IDLE);
        }
    }

    @Override
    public final void rollback() throws SQLException {
        if (state.isOpen()) {
            control("ROLLBACK", TransactionState.IDLE);
        }
    }

    /** Runs a statement that leads to the given state, unless it fails. */
    protected final void control(String sql, TransactionState afterwards) throws SQLException {
        try {
            jdbc.run(sql);
            state = afterwards;
        } catch (SQLException refused) {
            state = ask();
            throw refused;
        }
    }

    /** A query or a write that succeeds cannot begin or end a transaction here. */
    @Override
    public final void afterStatement(ParsedSql statement) throws SQLException {
        if (statement.outline().kind() == Outline.Kind.OTHER) {
            state = ask();
        }
    }

    @Override
    public final boolean afterFailure(ParsedSql statement, SQLException failure) throws SQLException {
        boolean wasOpen = state.isOpen();
        state = ask();
        if (!wasOpen) {
            // A statement that fails opens nothing for the client, so this is one of the JDBC driver's own that an
            // interrupt has cut.
            rollback();
        }
        return wasOpen && !state.isOpen();
    }
}
