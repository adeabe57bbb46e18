package io.sluice.bridge.database.jdbc;

import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.DatabaseTransactions;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.protocol.Product;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;

/** What most adapters share: the parts, and the answers that JDBC itself has. */
public abstract class JdbcDatabase implements Database {
    protected final Jdbc jdbc;

    protected final ValueMapping values;
    private final DatabaseTransactions transactions;

    /** The transactions bring the connection and its settings. */
    protected JdbcDatabase(DatabaseTransactions transactions, ValueMapping values) {
        this.jdbc = transactions.jdbc;
        this.transactions = transactions;
        this.values = values;
    }

    @Override
    public final DatabaseTransactions transactions() {
        return transactions;
    }

    @Override
    public final SessionSettings settings() {
        return transactions.settings;
    }

    @Override
    public final ValueMapping values() {
        return values;
    }

    @Override
    public Product product() throws SQLException {
        DatabaseMetaData metadata = jdbc.connection().getMetaData();
        return new Product(metadata.getDatabaseProductName(), metadata.getDatabaseProductVersion());
    }

    @Override
    public JdbcStatement cursorOf(ResultSet rows, StatementSpec fetch) throws SQLException {
        return new OpenCursorStatement(jdbc, values(), fetch, rows, 0);
    }

    @Override
    public SQLException translate(SQLException failure) {
        return "HY008".equals(failure.getSQLState()) ? Jdbc.withState(failure, "57014") : failure;
    }

    @Override
    public boolean answers() throws SQLException {
        return jdbc.connection().isValid(5);
    }

    @Override
    public boolean isClosed() {
        try {
            return jdbc.connection().isClosed();
        } catch (SQLException unknown) {
            return true;
        }
    }

    @Override
    public boolean hasEnded() {
        return isClosed();
    }

    /** It rolls back first, since some drivers commit on close. */
    @Override
    public void close() throws SQLException {
        try (Connection connection = jdbc.connection()) {
            if (!connection.isClosed() && !connection.getAutoCommit()) {
                connection.rollback();
            }
        }
    }
}
