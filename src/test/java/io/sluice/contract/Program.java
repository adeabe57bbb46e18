package io.sluice.contract;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcTransientException;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Statement;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Queries;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.test.subscriber.TestSubscriber;

/**
 * A seeded program on one connection. It notes each signal that the caller sees, and checks two invariants as it goes: a statement runs
 * only in the transaction that it was issued for, and a write that is said not to have run has not.
 */
final class Program implements AutoCloseable {
    /** One subscription. Its items are its statements, each an id to insert or a word for what it does to the transaction. */
    private record Call(String name, List<Object> items, Supplier<Publisher<?>> publisher) {}

    private final Route route;
    private final Random random;
    private final Connection connection;
    private final java.sql.Connection observer;
    private final java.sql.Connection rival;
    private final String table = Databases.uniqueName();
    private final List<String> trace = new ArrayList<>();
    private final Set<Integer> saidNotToHaveRun = new HashSet<>();
    private boolean manual;
    private int lastId;

    Program(Route route, String url, long seed) throws SQLException {
        this.route = route;
        random = new Random(seed);
        observer = route.jdbc();
        rival = route.jdbc();
        run(observer, "create table @ (id int primary key)");
        run(observer, "create table @_locks (id int primary key, n int)");
        run(observer, "insert into @ values (0)");
        run(observer, "insert into @_locks values (1, 0), (2, 0)");
        // H2 makes the younger transaction the victim of a deadlock, so the rival's is always begun first.
        rival.setAutoCommit(false);
        run(rival, "update @_locks set n = n + 1 where id = 2");
        connection = done(ConnectionFactories.get(url + "&maxBufferSize=64KiB&stallTimeout=50ms")
                .create());
    }

    List<String> run(int steps) throws SQLException {
        for (int step = 0; step < steps; step++) {
            int kind = random.nextInt(16);
            if (kind < 2 && !connection.isAutoCommit()) {
                loseADeadlock();
            } else if (kind == 2) {
                stall();
            } else {
                together(Stream.generate(this::anyCall)
                        .limit(1 + random.nextInt(4))
                        .toList());
            }
        }
        return trace;
    }

    private Call anyCall() {
        return switch (random.nextInt(20)) {
            case 0, 1, 2 -> sql(List.of(newId()));
            case 3, 4, 5 -> sql(List.of(anyItem()));
            case 6 -> sql(List.of(anyItem(), anyItem(), newId()));
            case 7, 8 -> batch(List.of(anyItem(), anyItem(), newId()));
            case 9 -> bindingSets(List.of(newId(), random.nextInt(3) == 0 ? 0 : newId(), newId()));
            case 10 ->
                new Call(
                        "take",
                        List.of(),
                        () -> longs(connection, route.numbers(5000)).take(3));
            case 11, 12 -> new Call("begin()", List.of("begin"), connection::beginTransaction);
            case 13 ->
                new Call(
                        "begin(level)",
                        List.of("begin"),
                        () -> connection.beginTransaction(IsolationLevel.REPEATABLE_READ));
            case 14 -> new Call("commit()", List.of("commit"), connection::commitTransaction);
            case 15 -> new Call("rollback()", List.of("rollback"), connection::rollbackTransaction);
            case 16 -> autoCommit(random.nextBoolean());
            case 17 -> isolation(random.nextBoolean() ? IsolationLevel.READ_COMMITTED : IsolationLevel.REPEATABLE_READ);
            case 18 -> new Call("savepoint", List.of("begin"), () -> connection.createSavepoint("a"));
            default -> withKeys(newId());
        };
    }

    private Object anyItem() {
        int kind = random.nextInt(9);
        return kind < 3
                ? newId()
                : List.<Object>of(0, "begin", "begin", "commit", "rollback", "select count(*) from @")
                        .get(kind - 3);
    }

    private int newId() {
        return ++lastId;
    }

    private String text(Object item) {
        return (item instanceof Integer id ? "insert into @ values (" + id + ")" : item.toString()).replace("@", table);
    }

    private Call sql(List<Object> items) {
        String text = items.stream().map(this::text).collect(Collectors.joining("; "));
        return new Call("sql" + items, items, () -> segments(execute(connection, route.text(text))));
    }

    private Call batch(List<Object> items) {
        return new Call("batch" + items, items, () -> {
            Batch batch = connection.createBatch();
            items.forEach(item -> batch.add(route.text(text(item))));
            return segments(batch.execute());
        });
    }

    private Call bindingSets(List<Object> ids) {
        return new Call("sets" + ids, ids, () -> {
            Statement insert = connection
                    .createStatement(route.text(text("insert into @ values ($1)")))
                    .bind(0, ids.get(0));
            ids.stream().skip(1).forEach(id -> insert.add().bind(0, id));
            return segments(insert.execute());
        });
    }

    private Call withKeys(int id) {
        return new Call(
                "keys" + id,
                List.of(id),
                () -> segments(connection
                        .createStatement(text(id))
                        .returnGeneratedValues("id")
                        .execute()));
    }

    private Call autoCommit(boolean on) {
        return new Call(
                "autoCommit " + on,
                List.of("mode"),
                () -> Mono.from(connection.setAutoCommit(on)).doOnTerminate(() -> manual = !on));
    }

    private Call isolation(IsolationLevel level) {
        return new Call(level.asSql(), List.of(), () -> connection.setTransactionIsolationLevel(level));
    }

    /** A later statement's error is queued like a result, so that it cannot overtake what came before it. */
    private static Flux<Object> segments(Publisher<? extends Result> results) {
        return Flux.from(results)
                .map(result -> Flux.from(result.<Object>flatMap(segment -> segment instanceof Result.UpdateCount count
                        ? Mono.just("count " + count.value())
                        : segment instanceof Result.RowSegment row
                                ? Mono.just(row.row().get(0, Long.class))
                                : segment instanceof Result.Message message
                                                && !message.sqlState().matches("25.01")
                                        ? Mono.error(message.exception())
                                        : Mono.empty())))
                .onErrorResume(failure -> Mono.just(Flux.error(failure)))
                .concatMap(Function.identity());
    }

    /** The calls are subscribed on the event loop, so that no reply comes in between. */
    private void together(List<Call> calls) throws SQLException {
        boolean wasOpen = !connection.isAutoCommit();
        List<List<Signal<Object>>> signals = all(Mono.from(connection.setStatementTimeout(Duration.ZERO))
                .thenMany(Flux.fromIterable(calls)
                        .flatMapSequential(
                                call -> Flux.<Object>from(call.publisher().get())
                                        .materialize()
                                        .collectList())));
        for (int index = 0; index < calls.size(); index++) {
            note(calls.get(index), signals.get(index));
        }
        check(calls, wasOpen);
    }

    private void note(Call call, List<Signal<Object>> signals) {
        Throwable failure = signals.get(signals.size() - 1).getThrowable();
        trace.add(call.name() + " -> "
                + signals.stream().filter(Signal::isOnNext).map(Signal::get).toList()
                + (failure == null
                        ? ""
                        : failure.getClass().getSimpleName()
                                + (failure instanceof R2dbcException refusal ? " " + refusal.getSqlState() : "")));
        boolean isDenied = failure instanceof R2dbcTransientException
                || String.valueOf(failure).matches("(?s).*(not run|cancelled|nothing was sent).*");
        if (isDenied && call.items().size() == 1 && call.items().get(0) instanceof Integer id && id > 0) {
            saidNotToHaveRun.add(id);
        }
    }

    private void check(List<Call> calls, boolean wasOpen) throws SQLException {
        Set<Integer> committed = committed();
        trace.add(connection.isAutoCommit() + " "
                + connection.getTransactionIsolationLevel().asSql() + " " + committed);
        List<Object> items =
                calls.stream().flatMap(call -> call.items().stream()).toList();
        int lastEnd = Stream.of("commit", "rollback", "mode")
                .mapToInt(items::lastIndexOf)
                .max()
                .orElseThrow();
        if (lastEnd < 0 ? wasOpen : manual && !items.contains("mode")) {
            assertThat(items.subList(lastEnd + 1, items.size()))
                    .as(() -> "writes that have committed outside their transaction, after " + trace)
                    .noneMatch(item -> item instanceof Integer id && id > 0 && committed.contains(id));
        }
        assertThat(saidNotToHaveRun)
                .as(() -> "writes that were said not to have run, after " + trace)
                .noneMatch(committed::contains);
    }

    private void loseADeadlock() throws SQLException {
        together(List.of(sql(List.of("update @_locks set n = n + 1 where id = 1"))));
        if (connection.isAutoCommit() || !trace.get(trace.size() - 2).endsWith("[count 1]")) {
            return;
        }
        CompletableFuture<Void> rivalsTurn = CompletableFuture.runAsync(
                () -> assertDoesNotThrow(() -> run(rival, "update @_locks set n = n + 1 where id = 1")),
                Queries::inBackground);
        eventually(() -> assertThat(route.waitsForALock(observer, table)).isTrue());
        together(List.of(
                sql(List.of("update @_locks set n = n + 1 where id = 2")),
                sql(List.of(newId())),
                sql(List.of(newId()))));
        together(List.of(new Call("rollback()", List.of("rollback"), connection::rollbackTransaction)));
        rivalsTurn.join();
        rival.rollback();
        run(rival, "update @_locks set n = n + 1 where id = 2");
    }

    /** A write waits behind rows or notices that nobody reads. */
    private void stall() throws SQLException {
        String flood = random.nextBoolean() ? route.numbers(20_000) : route.notices(20_000);
        TestSubscriber<Object> unread =
                TestSubscriber.builder().initialRequest(0).build();
        Call write = sql(List.of(newId()));
        List<Signal<Object>> signals =
                all(Mono.from(connection.setStatementTimeout(Duration.ZERO)).thenMany(Flux.defer(() -> {
                    execute(connection, flood)
                            .concatMap(result -> result.flatMap(Mono::just))
                            .subscribe(unread);
                    return Flux.<Object>from(write.publisher().get()).materialize();
                })));
        unread.request(Long.MAX_VALUE);
        unread.block(DEADLINE);
        note(write, signals);
        together(List.of(sql(List.of("select count(*) from @"))));
    }

    /** The open transaction, or a new one, goes on after the bridge has closed a connection that was idle. */
    void outlast(Runnable stopBridge, FaultProxy idle) throws SQLException {
        together(List.of(new Call("rollback()", List.of("rollback"), connection::rollbackTransaction)));
        together(List.of(new Call("begin()", List.of("begin"), connection::beginTransaction)));
        stopBridge.run();
        eventually(() -> assertThat(idle.openSockets()).isZero());
        together(List.of(sql(List.of(newId()))));
        together(List.of(new Call("commit()", List.of("commit"), connection::commitTransaction)));
        assertThat(committed()).as(trace::toString).contains(lastId);
    }

    private Set<Integer> committed() throws SQLException {
        Set<Integer> ids = new TreeSet<>();
        try (java.sql.Statement query = observer.createStatement();
                ResultSet rows = query.executeQuery("select id from " + table)) {
            while (rows.next()) {
                ids.add(rows.getInt(1));
            }
        }
        return ids;
    }

    private void run(java.sql.Connection jdbc, String sql) throws SQLException {
        try (java.sql.Statement statement = jdbc.createStatement()) {
            statement.execute(sql.replace("@", table));
        }
    }

    @Override
    public void close() throws SQLException {
        rival.close();
        observer.close();
        done(connection.close());
    }
}
