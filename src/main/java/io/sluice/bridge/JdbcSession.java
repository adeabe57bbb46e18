package io.sluice.bridge;

import io.sluice.protocol.Product;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;

/** One JDBC connection, and the requests that can be put to it. One thread at a time. */
final class JdbcSession implements AutoCloseable {
    private final Connection connection;
    private final Database database;
    private final JdbcTransactions transactions;
    private final StatementCache statements;

    private JdbcSession(Connection connection) throws SQLException {
        this.connection = connection;
        this.database = Database.of(connection);
        connection.setAutoCommit(true);
        database.setUp();
        this.transactions = new JdbcTransactions(connection, database);
        this.statements = new StatementCache(connection, database);
    }

    static JdbcSession open(Connection connection) throws SQLException {
        try {
            return new JdbcSession(connection);
        } catch (SQLException | RuntimeException failure) {
            connection.close();
            throw failure;
        }
    }

    Product product() throws SQLException {
        DatabaseMetaData metadata = connection.getMetaData();
        return new Product(metadata.getDatabaseProductName(), metadata.getDatabaseProductVersion());
    }

    JdbcTransactions transactions() {
        return transactions;
    }

    void perform(ClientRequest request, Job job, Reply reply) throws IOException, SQLException {
        if (request instanceof ClientRequest.Run run) {
            new StatementRun(database, transactions, statements, run, job, reply).execute();
            return;
        }
        if (request instanceof ClientRequest.Begin begin) {
            transactions.begin(begin.options());
        } else if (request instanceof ClientRequest.Configure configure) {
            transactions.configure(configure.options());
        } else if (request instanceof ClientRequest.Invalid invalid) {
            throw new SQLException("The bridge cannot read the request: " + invalid.reason(), "HY000");
        } else if (request == ClientRequest.Simple.COMMIT) {
            transactions.commit();
        } else if (request == ClientRequest.Simple.ROLLBACK) {
            transactions.rollback();
        } else if (!connection.isValid(5)) {
            connection.close();
            throw new SQLException("The bridge has lost its connection to the database", "08006");
        }
        reply.success(request);
    }

    boolean isCancellation(SQLException failure) {
        return database.isCancellation(failure);
    }

    boolean isLost() {
        try {
            return connection.isClosed();
        } catch (SQLException unknown) {
            return true;
        }
    }

    /** Rolls back first, since Oracle's driver commits on close. */
    @Override
    public void close() {
        try (connection) {
            if (!connection.isClosed() && !connection.getAutoCommit()) {
                connection.rollback();
            }
        } catch (SQLException failure) {
            BridgeLog.warn("A database connection did not close cleanly: " + BridgeLog.codes(failure));
        }
    }
}
