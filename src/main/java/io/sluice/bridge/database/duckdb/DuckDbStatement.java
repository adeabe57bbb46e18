package io.sluice.bridge.database.duckdb;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.Markers;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.ReturningClause;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.sql.SqlText;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/** A statement on DuckDB, whose driver holds one chunk of up to 2,048 rows. */
final class DuckDbStatement extends JdbcStatement {
    private final DuckDbStreams streams;
    private final DatabaseTransactions transactions;

    DuckDbStatement(
            Jdbc jdbc,
            ValueMapping values,
            StatementSpec spec,
            DuckDbStreams streams,
            DatabaseTransactions transactions) {
        super(jdbc, values, spec, Markers.Repeats.ALL_DOLLARS);
        this.streams = streams;
        this.transactions = transactions;
    }

    @Override
    protected String text() throws SQLException {
        List<String> keys = spec.keyColumns();
        return keys == null
                ? super.text()
                : ReturningClause.append(
                        super.text(),
                        spec,
                        keys.isEmpty()
                                ? List.of("*")
                                : keys.stream()
                                        .map(name ->
                                                '"' + SqlText.unquoted(name).replace("\"", "\"\"") + '"')
                                        .toList());
    }

    @Override
    protected PreparedStatement prepare(String text) throws SQLException {
        if (spec.isCall()) {
            throw Jdbc.unsupported("DuckDB has no out-parameters");
        }
        return jdbc.connection().prepareStatement(text);
    }

    @Override
    public boolean nextResult() {
        return false;
    }

    @Override
    protected void cancel(Statement running) throws SQLException {
        streams.interrupt();
    }

    /** A prepared statement keeps the names that it has resolved and the constants that it has folded. */
    @Override
    protected boolean isWorthKeeping() {
        return false;
    }

    @Override
    protected Cursor cursor(ResultSet result, int wantedFetchSize) {
        return new Cursor(result) {
            @Override
            public boolean next() throws SQLException {
                boolean hasRow = rows.next();
                if (!hasRow) {
                    streams.requireComplete(rows);
                }
                return hasRow;
            }

            /** An interrupt aborts the transaction. */
            @Override
            public boolean isHarmlessToInterrupt() throws SQLException {
                return !transactions.state().isOpen();
            }
        };
    }
}
