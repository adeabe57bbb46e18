package io.sluice.bridge;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.rowsOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientException;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.SluiceClient;
import io.sluice.cli.Main;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Jvm;
import io.sluice.testing.Sweeps;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.subscriber.TestSubscriber;

/** Far more data than either side has memory. */
class SmallHeapTest {
    @Test
    void threeMillionRowsReachASlowSubscriber() throws IOException {
        Jvm bridge = Jvm.start("128m", Main.class, "serve", "--port", "0", "--target", "pg=" + Databases.postgresUrl());

        Jvm client = Jvm.start(
                "96m", SlowReader.class, Databases.withLogin(bridge.out().readLine()));

        assertThat(client.output(0)).isEqualTo("4500001500000\n");
        assertThat(bridge.process().isAlive()).isTrue();
    }

    private static Jvm serve(String heap) throws IOException {
        return Jvm.start(
                heap,
                Main.class,
                "serve",
                "--port",
                "0",
                "--admin-port",
                "0",
                "--target",
                "pg=" + Databases.postgresUrl());
    }

    private static List<Connection> connections(String url, int count) {
        ConnectionFactory factory = ConnectionFactories.get(url);
        List<Connection> all = all(Flux.range(0, count).flatMap(each -> factory.create(), 8));
        Guards.<AutoCloseable>closing(() -> done(Flux.fromIterable(all).flatMap(Connection::close)));
        return all;
    }

    @Test
    void aHundredReadersGetEveryRow() throws IOException {
        Jvm bridge = serve("128m");
        int rows = Sweeps.ARE_FULL ? 20_000 : 2000;

        List<Long> counts = Flux.fromIterable(
                        connections(Databases.withLogin(bridge.out().readLine()), 100))
                .flatMap(connection -> rows(
                                connection,
                                "select x, repeat(md5(x::text), 32) from generate_series(1, " + rows + ") x")
                        .count())
                .collectList()
                .block(DEADLINE.multipliedBy(4));

        assertThat(counts).hasSize(100).containsOnly((long) rows);
    }

    @Test
    void pausedReadersPastTheBudgetAreRefusedAndOthersServed() throws IOException {
        Jvm bridge = serve("64m");
        String url = Databases.withLogin(bridge.out().readLine());
        Set<String> outcomes = ConcurrentHashMap.newKeySet();
        List<TestSubscriber<Row>> readers = connections(url + "&compression=false", 250).stream()
                .map(connection -> {
                    TestSubscriber<Row> reader =
                            TestSubscriber.builder().initialRequest(1).build();
                    rows(connection, "select generate_series(1, 100000000), repeat('x', 1000)")
                            .subscribe(reader);
                    return reader;
                })
                .toList();
        eventually(() -> assertThat(readers)
                .allMatch(reader -> !reader.getReceivedOnNext().isEmpty() || reader.isTerminated()));

        assertThat(done(longs(connect(url), "select 1"))).isOne();
        for (TestSubscriber<Row> reader : readers) {
            reader.request(100);
            eventually(() -> assertThat(reader.getReceivedOnNext().size() == 101 || reader.isTerminated())
                    .isTrue());
            outcomes.add(
                    reader.isTerminated() ? ((R2dbcException) reader.expectTerminalError()).getSqlState() : "rows");
        }
        assertThat(outcomes).containsExactlyInAnyOrder("rows", "53200");
        readers.forEach(TestSubscriber::cancel);
        eventually(() -> assertThat(done(rows(connect(url), "select generate_series(1, 10000)")
                        .count()
                        .onErrorReturn(0L)))
                .isEqualTo(10_000));
    }

    @Test
    void whatIsTooLargeFailsAloneAndNamesItsSize() throws IOException {
        Connection connection = connect(Databases.withLogin(serve("64m").out().readLine()));
        Statement largeRow = connection
                .createStatement("select repeat('x', 40000000)::bytea")
                .fetchSize(1);

        for (Publisher<?> tooLarge : List.of(
                rows(connection, "select cardinality(?)", (Object) new int[1_500_000]),
                rows(connection, "select 1 where true in (" + "true,".repeat(1_000_000) + "true)"),
                rows(connection, "select length(?)", Clob.from(Flux.range(0, 40).map(part -> "x".repeat(1 << 20)))),
                rowsOf(largeRow.execute()))) {
            assertFails(tooLarge)
                    .isInstanceOf(R2dbcNonTransientException.class)
                    .hasMessageFindingMatch("whole memory budget of \\d+ MiB: it needs \\d+ MiB")
                    .hasFieldOrPropertyWithValue("sqlState", "53200");
            assertThat(isValid(connection)).isTrue();
        }
    }

    @Test
    void idleConnectionsPastTheBudgetAreRefused() throws IOException {
        Jvm bridge = Jvm.start("32m", Main.class, "serve", "--port", "0");
        ConnectionFactory factory = ConnectionFactories.get(bridge.out().readLine());
        List<Connection> open = new CopyOnWriteArrayList<>();

        assertFails(Mono.from(factory.create()).doOnNext(open::add).repeat(1000).then())
                .hasFieldOrPropertyWithValue("sqlState", "53200");

        Backend.H2.assertAnswers(open.get(0));
        done(Flux.fromIterable(open).flatMap(Connection::close));
        eventually(() -> assertThat(done(Mono.from(factory.create())
                        .flatMapMany(Connection::close)
                        .then(Mono.just(true))
                        .onErrorReturn(false)))
                .isTrue());
    }

    @Test
    void aBridgeWhoseHeapIsFullExits() throws IOException {
        Jvm bridge = Jvm.start(
                Map.of("_JAVA_OPTIONS", "-XX:-ExitOnOutOfMemoryError"), "48m", Main.class, "serve", "--port", "0");

        assertFails(rows(
                connect(bridge.out().readLine()), "select length(repeat(x || '', 100000000)) from system_range(1, 1)"));

        bridge.output(1);
        assertThat(bridge.errors()).contains("run out of memory");
    }

    @Test
    void aLongScriptRunsInFlatMemory(@TempDir Path directory) throws IOException {
        String statement = "select 1 from dual where 1 = 0 and '" + "x".repeat(400) + "' is null;\r\n";
        Path script = Files.writeString(
                directory.resolve("long.sql"), statement.repeat(30_000) + "select 'the end' from dual");

        assertThat(Jvm.start("32m", Main.class, "query", "--format", "jsonl", "-f", script.toString())
                        .output(0))
                .contains("the end");
    }

    static final class SlowReader {
        public static void main(String[] arguments) {
            System.out.println(SluiceClient.connect(arguments[0])
                    .sql(
                            "select x, md5(x::text) || repeat('-', 68) from (select generate_series(1, 3000000) x) numbers")
                    .map(row ->
                            row.get(0, Long.class) * row.get(1, String.class).length() / 100)
                    .buffer(1000)
                    .concatMap(
                            rows -> Mono.just(rows.stream()
                                            .mapToLong(Long::longValue)
                                            .sum())
                                    .delayElement(Duration.ofMillis(rows.get(0) == 1 ? 2000 : 1)),
                            0)
                    .reduce(Long::sum)
                    .block());
        }
    }
}
