package io.sluice.benchmark;

import java.sql.SQLException;
import java.util.List;
import java.util.stream.IntStream;

/** One connection of a driver, used as its best user would. */
interface Client {
    String SELECT = "select * from items";
    String BY_ID = SELECT + " where id = $1";

    /** The URL's scheme chooses the driver. */
    static Client open(String url) throws SQLException {
        if (url.startsWith("r2dbc:") && url.contains("#")) {
            return new FluentClient(url);
        }
        return url.startsWith("r2dbc:")
                ? new R2dbcClient(url)
                : url.startsWith("jdbc:") ? new JdbcClient(url) : new VertxClient(url);
    }

    void run(String sql) throws SQLException;

    void stream(Tally tally) throws SQLException;

    /** Looks up the ids from 1, one after another. */
    void lookUp(int count, Tally tally) throws SQLException;

    /** Looks up the ids from 1, with so many open at a time. */
    default void lookUpMany(int count, int open, Tally tally) {
        throw new UnsupportedOperationException("It has one statement open at a time");
    }

    /** Runs so many transactions of two updates, from a pool of the given size. */
    default void transact(int count, int connections) {
        throw new UnsupportedOperationException("It is not measured with a pool");
    }

    /** In one transaction, 1000 rows at a time. */
    void insert(String table, List<Item> items) throws SQLException;

    /** Leaves the table's rows after ten, and returns the nanoseconds until the next query is answered. */
    long cancel() throws SQLException;

    static List<List<Item>> batches(List<Item> items) {
        return IntStream.range(0, items.size() / 1000)
                .mapToObj(batch -> items.subList(batch * 1000, batch * 1000 + 1000))
                .toList();
    }
}
