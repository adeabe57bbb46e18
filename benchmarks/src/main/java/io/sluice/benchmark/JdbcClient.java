package io.sluice.benchmark;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDateTime;
import java.util.List;

/** pgjdbc and H2's TCP client. The fetch size follows a {@code #} in the URL. */
final class JdbcClient implements Client {
    private final Connection connection;
    private final int fetchSize;

    JdbcClient(String url) throws SQLException {
        String[] parts = url.split("#", -1);
        connection = DriverManager.getConnection(parts[0], Servers.USER, Servers.PASSWORD);
        fetchSize = parts.length > 1 ? Integer.parseInt(parts[1]) : 0;
    }

    private static void read(PreparedStatement statement, Tally tally) throws SQLException {
        try (ResultSet rows = statement.executeQuery()) {
            while (rows.next()) {
                tally.accept(new Item(
                        rows.getLong(1),
                        rows.getInt(2),
                        rows.getBigDecimal(3),
                        rows.getString(4),
                        rows.getObject(5, LocalDateTime.class),
                        rows.getString(6)));
            }
        }
    }

    @Override
    public void run(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    @Override
    public void stream(Tally tally) throws SQLException {
        connection.setAutoCommit(fetchSize == 0);
        try (PreparedStatement statement = connection.prepareStatement(SELECT + " where quantity > ?")) {
            statement.setInt(1, 0);
            statement.setFetchSize(fetchSize);
            read(statement, tally);
        }
        connection.setAutoCommit(true);
    }

    @Override
    public void lookUp(int count, Tally tally) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(SELECT + " where id = ?")) {
            for (long id = 1; id <= count; id++) {
                statement.setLong(1, id);
                read(statement, tally);
            }
        }
    }

    @Override
    public void insert(String table, List<Item> items) throws SQLException {
        connection.setAutoCommit(false);
        try (PreparedStatement insert =
                connection.prepareStatement("insert into " + table + " values (?, ?, ?, ?, ?, ?)")) {
            for (List<Item> batch : Client.batches(items)) {
                for (Item item : batch) {
                    Object[] values = item.values();
                    for (int index = 0; index < 5; index++) {
                        insert.setObject(index + 1, values[index]);
                    }
                    insert.setString(6, item.note());
                    insert.addBatch();
                }
                insert.executeBatch();
            }
        }
        connection.setAutoCommit(true);
    }

    @Override
    public long cancel() {
        throw new UnsupportedOperationException("A blocking cursor has no subscription to cancel");
    }
}
