package io.sluice.bridge.database;

import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** A result's rows, from a JDBC driver that holds only the current one. A subclass pages, or stops the database in its own way. */
public class Cursor implements AutoCloseable {
    /** The rows that are fetched first. They are few, since nothing is known yet about their size. */
    public static final int FIRST_FETCH = 16;

    protected final ResultSet rows;

    public Cursor(ResultSet rows) {
        this.rows = rows;
    }

    /** For reading the columns and the current row. Only {@link #next} may move it. */
    public ResultSet rows() {
        return rows;
    }

    /** Something that is the same object for as long as the statement's columns are the same, or null if the driver has none. */
    public @Nullable Object shape() throws SQLException {
        return null;
    }

    public String label(int column) throws SQLException {
        return rows().getMetaData().getColumnLabel(column);
    }

    public boolean next() throws SQLException {
        return rows.next();
    }

    /** Tells the cursor how many bytes the current row has. */
    public void measured(int rowBytes) {}

    /** Called once, when a result goes on beyond {@link #FIRST_FETCH} rows. */
    public void beginStreaming() throws SQLException {}

    /** Whether the query is known to have written. */
    public boolean hasWritten() {
        return false;
    }

    /** Whether interrupting a query's fetch undoes nothing but the fetch. */
    public boolean isHarmlessToInterrupt() throws SQLException {
        return true;
    }

    /** Frees the cursor. If rows are left, the database is spared them. */
    @Override
    public void close() throws SQLException {
        rows.close();
    }
}
