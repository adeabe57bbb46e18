package io.sluice.bridge.database.duckdb;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.JdbcDatabase;
import io.sluice.config.SqlDialect;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Properties;
import java.util.Set;

/** DuckDB. */
public final class DuckDbDatabase extends JdbcDatabase {
    public static final Adapter ADAPTER = new Adapter() {
        @Override
        public Set<SqlDialect> dialects() {
            return Set.of(SqlDialect.DUCKDB);
        }

        /** All connections of a process must agree on their properties, so streaming is set by SQL unless the others have the property. */
        @Override
        public Connection connect(Driver driver, String jdbcUrl, Properties properties) throws SQLException {
            try {
                return driver.connect(jdbcUrl, properties);
            } catch (SQLException refused) {
                if (!String.valueOf(refused.getMessage()).contains("different configuration")) {
                    throw refused;
                }
                properties.setProperty("jdbc_stream_results", "true");
                return driver.connect(jdbcUrl, properties);
            }
        }

        @Override
        public boolean checksLogins() {
            return false;
        }

        @Override
        public Database open(Jdbc jdbc) throws SQLException {
            return new DuckDbDatabase(jdbc);
        }
    };

    private final DuckDbStreams streams;

    private DuckDbDatabase(Jdbc jdbc) throws SQLException {
        super(new DuckDbTransactions(jdbc, new DuckDbSettings(jdbc)), new DuckDbValues());
        jdbc.run("SET jdbc_stream_results = true");
        streams = new DuckDbStreams(jdbc.connection());
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) {
        return new DuckDbStatement(jdbc, values, statement, streams, transactions());
    }

    @Override
    public SQLException translate(SQLException failure) {
        return failure.getSQLState() == null
                ? Jdbc.withState(failure, DuckDbErrors.stateOf(String.valueOf(failure.getMessage())))
                : failure;
    }

    /** The driver's own check is a query, which fails in an aborted transaction. */
    @Override
    public boolean answers() {
        return !isClosed();
    }
}
