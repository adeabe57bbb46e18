package io.sluice.bridge.database.mariadb;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.JdbcDatabase;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.config.SqlDialect;
import io.sluice.sql.SqlText;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Properties;
import java.util.Set;

/** MariaDB and MySQL, each through either vendor's driver. */
public final class MariaDbDatabase extends JdbcDatabase {
    public static final Adapter ADAPTER = new Adapter() {
        @Override
        public Set<SqlDialect> dialects() {
            return Set.of(SqlDialect.MARIADB, SqlDialect.MYSQL);
        }

        @Override
        public Connection connect(Driver driver, String jdbcUrl, Properties properties) throws SQLException {
            // Each of these would change a value, or the session's own settings and limits.
            // MySQL's driver tells a TINYINT(1) from the others only by calling it a boolean.
            properties.setProperty("tinyInt1isBit", Boolean.toString(jdbcUrl.startsWith("jdbc:mysql")));
            properties.setProperty("transformedBitIsBoolean", "true");
            properties.setProperty("yearIsDateType", "false");
            properties.setProperty("jdbcCompliantTruncation", "false");
            properties.setProperty("netTimeoutForStreamingResults", "0");
            // A client must not be able to read the bridge's files.
            properties.setProperty("allowLocalInfile", "false");
            properties.setProperty("allowLoadLocalInfile", "false");

            return driver.connect(jdbcUrl, properties);
        }

        @Override
        public Database open(Jdbc jdbc) throws SQLException {
            VendorDriver vendor = VendorDriver.of(jdbc.connection());
            ServerVersion server = ServerVersion.of(jdbc.ask("SELECT VERSION()").get(0));
            MariaDbSettings settings = new MariaDbSettings(jdbc, vendor, server);
            return new MariaDbDatabase(
                    new MariaDbTransactions(jdbc, settings, vendor), new MariaDbValues(settings), vendor, server);
        }
    };

    private final VendorDriver vendor;
    private final ServerVersion server;

    private MariaDbDatabase(
            DatabaseTransactions transactions, ValueMapping values, VendorDriver vendor, ServerVersion server) {
        super(transactions, values);
        this.vendor = vendor;
        this.server = server;
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) throws SQLException {
        if (statement.outline().verb().equals("LOAD")
                && SqlText.tokens(statement.sql().text(), statement.sql().syntax()).stream()
                        .limit(4)
                        .anyMatch("LOCAL"::equalsIgnoreCase)) {
            throw Jdbc.unsupported(
                    "LOAD DATA LOCAL cannot work through the bridge, whose own files it would read. Insert with binding sets instead");
        }
        return new MariaDbStatement(jdbc, values, statement, vendor, server);
    }

    /** The server gives many errors the general state, or that of a syntax error. */
    @Override
    public SQLException translate(SQLException failure) {
        String state = switch (failure.getErrorCode()) {
            case 1317, 1969, 3024 -> "57014";
            case 1205, 3572 -> "HYT00";
            case 1020 -> "40001";
            case 1044, 1142, 1143, 1227, 1370 -> "42501";
            case 1022, 1586 -> "23505";
            case 1364 -> "23502";
            case 3819 -> "23514";
            case 1265, 1366 -> "22018";
            case 1040, 1203 -> "53300";
            case 1927 -> "08006";
            default -> null;
        };
        return state == null ? failure : Jdbc.withState(failure, state);
    }

    /** MySQL's driver refuses its own rollback after SQL has switched auto-commit off, and the server rolls back on close anyway. */
    @Override
    public void close() throws SQLException {
        jdbc.connection().close();
    }
}
