package io.sluice.bridge.database.duckdb;

import io.sluice.bridge.database.jdbc.DriverCall;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;

/** The two things that a streamed result needs and DuckDB's driver lacks: an interrupt while it is fetched, and word of its failure. */
final class DuckDbStreams {
    private final Object handle;
    private final DriverCall interrupt;
    private final DriverCall fetch;

    DuckDbStreams(Connection connection) throws SQLException {
        Object own = DriverCall.unwrap(connection, "org.duckdb.DuckDBConnection");
        Class<?> natives = DriverCall.driverClass(own, "org.duckdb.DuckDBNative");
        handle = DriverCall.field(own, "connRef");
        interrupt = DriverCall.of(natives, "duckdb_jdbc_interrupt", 1);
        fetch = DriverCall.of(natives, "duckdb_jdbc_fetch", 2);
    }

    /** The connection must be open, which it is for as long as one of its statements runs. */
    void interrupt() throws SQLException {
        interrupt.call(handle);
    }

    /**
     * The driver ends the rows of a query that has failed as if they were complete. One more fetch tells the two apart, though the
     * database's own message is lost by then.
     */
    void requireComplete(ResultSet ended) throws SQLException {
        try {
            fetch.call(DriverCall.field(DriverCall.unwrap(ended, "org.duckdb.DuckDBResultSet"), "resultRef"), handle);
        } catch (SQLException answer) {
            if (!String.valueOf(answer.getMessage()).strip().endsWith("closed pending query result")) {
                throw new SQLException(
                        "The query failed after some of its rows, and DuckDB's JDBC driver does not say why. To see the error, select count(columns(*)) from it",
                        "22000",
                        answer);
            }
        }
    }
}
