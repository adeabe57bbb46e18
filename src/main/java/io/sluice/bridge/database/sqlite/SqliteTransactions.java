package io.sluice.bridge.database.sqlite;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.jdbc.SqlTransactions;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import java.sql.SQLException;

/** SQLite's transactions. Some failures roll one back whole, and so does an interrupted write. */
final class SqliteTransactions extends SqlTransactions {
    SqliteTransactions(Jdbc jdbc, SessionSettings settings) {
        super(jdbc, settings);
    }

    @Override
    protected void open(TransactionOptions options) throws SQLException {
        int queryOnly = options.readOnly() ? 1 : 0;
        if (options.access() != TransactionOptions.Access.DEFAULT && jdbc.askNumber("PRAGMA query_only") != queryOnly) {
            jdbc.run("PRAGMA query_only = " + queryOnly);
            undoAtEnd(() -> jdbc.run("PRAGMA query_only = " + (1 - queryOnly)));
        }
        control("BEGIN", TransactionState.OPEN);
    }

    /** The driver has no call for it. A BEGIN takes no lock, and inside a transaction it fails without harm. */
    @Override
    protected TransactionState ask() throws SQLException {
        try {
            jdbc.run("BEGIN");
        } catch (SQLException refused) {
            if (String.valueOf(refused.getMessage()).contains("within a transaction")) {
                return TransactionState.OPEN;
            }
            throw refused;
        }
        jdbc.run("COMMIT");
        return TransactionState.IDLE;
    }
}
