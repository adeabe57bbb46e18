package io.sluice.benchmark;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import java.io.IOException;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.Consumer;
import reactor.core.publisher.Mono;

/** One client of {@link RowPaths}, in a JVM of its own. It prints as {@link Trial} does. */
final class NarrowTrial {
    static final int ROWS = 20_000;
    private static final int READS_IN_A_ROUND = 15;
    /** NuoDB's JDBC driver takes twice its final CPU for about twenty rounds. */
    private static final int WARM_UPS = 50;
    /** A round takes a few hundredths of a second, so that single ones differ widely. */
    private static final int ROUNDS = 41;

    /** The types that every protocol has. */
    record Narrow(Long id, Integer quantity, String name) {}

    @FunctionalInterface
    private interface Reader {
        void read(Consumer<Narrow> rows) throws SQLException;
    }

    private NarrowTrial() {}

    /** The arguments are the URL and the query. */
    public static void main(String[] arguments) throws IOException, SQLException {
        Reader reader =
                arguments[0].startsWith("jdbc:") ? jdbc(arguments[0], arguments[1]) : r2dbc(arguments[0], arguments[1]);
        long[] checksum = {0};
        reader.read(row -> checksum[0] += row.hashCode());
        System.out.println("checksum " + checksum[0]);
        // A row that is stored must be made, whatever the compiler finds out.
        Narrow[] last = new Narrow[1];
        for (int round = -WARM_UPS; round < ROUNDS; round++) {
            if (round >= 0) {
                Contest.awaitTurn();
            }
            Trial.measure(round < 0 ? null : ProcessHandle.current(), ROWS * READS_IN_A_ROUND, () -> {
                for (int read = 0; read < READS_IN_A_ROUND; read++) {
                    reader.read(row -> last[0] = row);
                }
            });
        }
        System.exit(0);
    }

    private static Reader r2dbc(String url, String query) {
        Connection connection = Mono.from(ConnectionFactories.get(url).create()).block();
        return rows -> Mono.from(connection.createStatement(query).execute())
                .flatMapMany(result -> result.map((row, columns) ->
                        new Narrow(row.get(0, Long.class), row.get(1, Integer.class), row.get(2, String.class))))
                .doOnNext(rows)
                .then()
                .block();
    }

    private static Reader jdbc(String url, String query) throws SQLException {
        Statement statement = DriverManager.getConnection(url).createStatement();
        return rows -> {
            try (ResultSet result = statement.executeQuery(query)) {
                while (result.next()) {
                    rows.accept(new Narrow(result.getLong(1), result.getInt(2), result.getString(3)));
                }
            }
        };
    }
}
