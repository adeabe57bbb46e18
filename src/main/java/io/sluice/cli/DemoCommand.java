package io.sluice.cli;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.bridge.Bridge;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.logging.Level;
import picocli.CommandLine.Command;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@Command(name = "demo", description = "Shows transactions, streaming and cancelling on the embedded database.")
final class DemoCommand implements Runnable {
    private static final int ORDERS = 1000;

    @Override
    public void run() {
        Terminal.log(Level.WARNING);
        try (Bridge bridge = Bridge.start()) {
            long start = System.nanoTime();
            Connection connection = requireNonNull(
                    Mono.from(ConnectionFactories.get(bridge.url()).create()).block());
            say(
                    "Connected",
                    start,
                    "to H2 " + connection.getMetadata().getDatabaseVersion() + " through the bridge on port "
                            + bridge.port() + ", with zstd");
            write(connection);
            stream(connection);
            cancelAndAskAgain(connection);
            Mono.from(connection.close()).block();
        }
    }

    private static void write(Connection connection) {
        rows(connection, "create table orders (id number(10) primary key, total number(12, 2))")
                .blockLast();
        long start = System.nanoTime();
        Statement insert = connection.createStatement("insert into orders values (:id, :total)");
        for (int id = 1; id <= ORDERS; id++) {
            (id == 1 ? insert : insert.add()).bind("id", id).bind("total", BigDecimal.valueOf(id * 199L, 2));
        }
        Long written = Flux.from(connection.beginTransaction())
                .thenMany(insert.execute())
                .concatMap(Result::getRowsUpdated)
                .reduce(Long::sum)
                .delayUntil(count -> connection.commitTransaction())
                .block();
        say("Wrote", start, String.format(Locale.ROOT, "%,d rows in one transaction", written));
    }

    private static void stream(Connection connection) {
        long start = System.nanoTime();
        Progress progress = new Progress();
        long count = 0;
        long sum = 0;
        for (Row row : rows(connection, "select x, 'order ' || x from system_range(1, 1000000)")
                .toIterable(4096)) {
            sum += requireNonNull(row.get(0, Long.class));
            requireNonNull(row.get(1, String.class));
            progress.update(++count);
        }
        progress.finish(count);
        say(
                "Streamed",
                start,
                String.format(
                        Locale.ROOT,
                        "%,d rows, %,.0f a second; their ids add up to %,d",
                        count,
                        count * 1e9 / (System.nanoTime() - start),
                        sum));
    }

    private static void cancelAndAskAgain(Connection connection) {
        long start = System.nanoTime();
        Long taken = rows(connection, "select x from system_range(1, 1000000000)")
                .take(10)
                .count()
                .block();
        say("Took", start, taken + " rows of 1,000,000,000, and cancelled the rest");
        start = System.nanoTime();
        Long orders = rows(connection, "select count(*) from orders")
                .mapNotNull(row -> row.get(0, Long.class))
                .blockLast();
        say("Asked again", start, String.format(Locale.ROOT, "on the same connection: %,d orders", orders));
    }

    private static Flux<Row> rows(Connection connection, String sql) {
        return Flux.from(connection.createStatement(sql).execute())
                .concatMap(result -> result.map((row, metadata) -> row));
    }

    private static void say(String step, long start, String what) {
        System.out.printf(Locale.ROOT, "%7.1f ms  %s %s%n", (System.nanoTime() - start) / 1e6, step, what);
    }
}
