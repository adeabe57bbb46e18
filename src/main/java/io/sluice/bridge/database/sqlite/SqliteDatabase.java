package io.sluice.bridge.database.sqlite;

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

/** SQLite, through Xerial's driver. */
public final class SqliteDatabase extends JdbcDatabase {
    public static final Adapter ADAPTER = new Adapter() {
        @Override
        public Set<SqlDialect> dialects() {
            return Set.of(SqlDialect.SQLITE);
        }

        /** The driver would leave a query for the key open after each insert, and an interrupt lasts for as long as any query is open. */
        @Override
        public Connection connect(Driver driver, String jdbcUrl, Properties properties) throws SQLException {
            properties.setProperty("jdbc.get_generated_keys", "false");
            return driver.connect(jdbcUrl, properties);
        }

        @Override
        public boolean checksLogins() {
            return false;
        }

        @Override
        public Database open(Jdbc jdbc) throws SQLException {
            return new SqliteDatabase(jdbc);
        }
    };

    private SqliteDatabase(Jdbc jdbc) {
        super(new SqliteTransactions(jdbc, new SqliteSettings(jdbc)), new SqliteValues());
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) {
        return new SqliteStatement(jdbc, values, statement);
    }

    @Override
    public SQLException translate(SQLException failure) {
        return failure.getSQLState() == null ? Jdbc.withState(failure, SqliteErrors.stateOf(failure)) : failure;
    }
}
