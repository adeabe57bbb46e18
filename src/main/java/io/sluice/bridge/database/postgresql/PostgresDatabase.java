package io.sluice.bridge.database.postgresql;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.JdbcDatabase;
import io.sluice.config.SqlDialect;
import io.sluice.protocol.Diagnostic;
import io.sluice.sql.SqlText;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** PostgreSQL, through pgjdbc. */
public final class PostgresDatabase extends JdbcDatabase {
    /** From a statement's sixth run the driver would fetch these in binary, and spell them its own way. */
    private static final String READ_AS_TEXT =
            "INT2_ARRAY,INT4_ARRAY,INT8_ARRAY,OID_ARRAY,FLOAT4_ARRAY,FLOAT8_ARRAY,VARCHAR_ARRAY,TEXT_ARRAY,BYTEA_ARRAY,POINT,BOX,TIME,TIMETZ";

    public static final Adapter ADAPTER = new Adapter() {
        @Override
        public Set<SqlDialect> dialects() {
            return Set.of(SqlDialect.POSTGRESQL);
        }

        @Override
        public Connection connect(Driver driver, String jdbcUrl, Properties properties) throws SQLException {
            properties.setProperty("binaryTransferDisable", READ_AS_TEXT);
            // The driver would keep 5 MiB of statements for each connection, outside the memory budget.
            properties.setProperty("preparedStatementCacheSizeMiB", "1");
            return driver.connect(jdbcUrl, properties);
        }

        @Override
        public Database open(Jdbc jdbc) throws SQLException {
            Pgjdbc driver = new Pgjdbc(jdbc);
            return new PostgresDatabase(
                    driver, new PostgresTransactions(jdbc, new PostgresSettings(jdbc, driver), driver));
        }
    };

    private final Pgjdbc driver;
    private final PostgresTransactions transactions;
    private final PostgresBinder binder;

    private PostgresDatabase(Pgjdbc driver, PostgresTransactions transactions) {
        super(transactions, new PostgresValues());
        this.driver = driver;
        this.transactions = transactions;
        binder = new PostgresBinder(jdbc, values);
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) throws SQLException {
        String verb = statement.outline().verb();
        if (verb.equals("LISTEN")) {
            throw Jdbc.unsupported("LISTEN cannot work through the bridge, which has no way to deliver a notification");
        }
        if (verb.equals("COPY")) {
            Matcher stream = Pattern.compile("(?i)\\b(?:FROM|TO) (STDIN|STDOUT)\\b")
                    .matcher(SqlText.withoutLiterals(
                            statement.sql().text(), statement.sql().syntax()));
            if (stream.find()) {
                throw Jdbc.unsupported("COPY with " + stream.group(1).toUpperCase(Locale.ROOT)
                        + " cannot work through the bridge. Insert with binding sets, or select the rows");
            }
        }
        return new PostgresStatement(jdbc, values, binder, statement, driver, transactions);
    }

    @Override
    public JdbcStatement cursorNamed(String name, StatementSpec fetch) {
        return new NamedCursorStatement(jdbc, values, fetch, name, driver);
    }

    @Override
    public Diagnostic describe(SQLException failure) {
        return Jdbc.diagnostic(failure).withFields(Pgjdbc.fieldsOf(failure));
    }

    @Override
    public boolean hasEnded() {
        return isClosed() || driver.replies().hasEnded();
    }

    /** The server rolls back when the socket closes. */
    @Override
    public void close() throws SQLException {
        try {
            jdbc.connection().close();
        } finally {
            driver.pages().end();
        }
    }
}
