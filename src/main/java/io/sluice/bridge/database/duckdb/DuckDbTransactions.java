package io.sluice.bridge.database.duckdb;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.jdbc.SqlTransactions;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import java.sql.SQLException;
import java.util.List;

/** DuckDB's transactions. Most failures abort one, and its COMMIT then rolls back without a word. */
final class DuckDbTransactions extends SqlTransactions {
    DuckDbTransactions(Jdbc jdbc, SessionSettings settings) {
        super(jdbc, settings);
    }

    @Override
    protected void open(TransactionOptions options) throws SQLException {
        control(options.readOnly() ? "BEGIN READ ONLY" : "BEGIN", TransactionState.OPEN);
    }

    /** The driver has no call for it. Two statements have the same transaction id only inside a transaction. */
    @Override
    protected TransactionState ask() throws SQLException {
        try {
            return transactionId().equals(transactionId()) ? TransactionState.OPEN : TransactionState.IDLE;
        } catch (SQLException refused) {
            if (String.valueOf(refused.getMessage()).contains("transaction is aborted")) {
                return TransactionState.FAILED;
            }
            throw refused;
        }
    }

    private List<String> transactionId() throws SQLException {
        return jdbc.ask("SELECT system.main.txid_current()");
    }
}
