package io.sluice.bridge.database.jdbc;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** Stands for a statement whose rows are a cursor that the JDBC driver has returned already. */
public final class OpenCursorStatement extends JdbcStatement {
    private final ResultSet rows;
    private final int fixedFetchSize;
    private int fetchSize;

    /** A fixed fetch size of 0 leaves it to the client. */
    public OpenCursorStatement(
            Jdbc jdbc, ValueMapping values, StatementSpec fetch, ResultSet rows, int fixedFetchSize) {
        super(jdbc, values, fetch);
        this.rows = rows;
        this.fixedFetchSize = fixedFetchSize;
    }

    @Override
    public void execute(List<WireParameter> parameters, int wantedFetchSize) throws SQLException {
        fetchSize = fixedFetchSize > 0 ? fixedFetchSize : wantedFetchSize;
        rows.setFetchSize(firstFetchSize(fetchSize));
    }

    @Override
    public Cursor openCursor() throws SQLException {
        return cursor(rows, fetchSize);
    }

    @Override
    public int updateCount() {
        return -1;
    }

    @Override
    public void reportWarnings() {}
}
