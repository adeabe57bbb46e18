package io.sluice.bridge.database.sqlite;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.ReturningClause;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.sql.Outline;
import io.sluice.sql.SqlText;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** A statement on SQLite, which computes each row when it is asked for. */
final class SqliteStatement extends JdbcStatement {
    SqliteStatement(Jdbc jdbc, ValueMapping values, StatementSpec spec) {
        super(jdbc, values, spec);
    }

    /** A plain statement would also run the driver's own commands, which copy databases to and from files. */
    @Override
    protected boolean isPlain() {
        return false;
    }

    @Override
    protected String text() throws SQLException {
        List<String> keys = spec.keyColumns();
        // An unknown name in double quotes would be taken for a string.
        return keys == null
                ? super.text()
                : ReturningClause.append(
                        super.text(),
                        spec,
                        keys.isEmpty()
                                ? List.of("rowid")
                                : keys.stream().map(SqlText::backticked).toList());
    }

    /** SQLite takes a marker that has no value for NULL. */
    @Override
    protected PreparedStatement prepare(String text) throws SQLException {
        if (spec.isCall()) {
            throw Jdbc.unsupported("SQLite has no out-parameters");
        }
        PreparedStatement prepared = jdbc.connection().prepareStatement(text);
        if (prepared.getParameterMetaData().getParameterCount() != spec.sql().occurrences().length) {
            prepared.close();
            throw new SQLException("The statement has a marker for which no value was sent", "07001");
        }
        return prepared;
    }

    /** After anything but a write, the driver gives the count of the last write. */
    @Override
    public int updateCount() throws SQLException {
        int count = super.updateCount();
        return spec.outline().isDataChange() ? count : Math.min(count, 0);
    }

    @Override
    public boolean nextResult() {
        return false;
    }

    @Override
    protected Cursor cursor(ResultSet rows, int wantedFetchSize) {
        return new Cursor(rows);
    }

    /** The driver would keep the columns that a query had when it was prepared. */
    @Override
    protected boolean isWorthKeeping() {
        return spec.outline().kind() == Outline.Kind.UPDATE && spec.keyColumns() == null;
    }
}
