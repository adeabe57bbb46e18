package io.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.ValidationDepth;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import org.assertj.core.api.AbstractThrowableAssert;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Signal;

/** Short ways to run statements, each with a deadline. */
public final class Queries {
    public static final Duration DEADLINE = Duration.ofSeconds(30);

    private Queries() {}

    /** The connection is closed when the test ends. */
    public static Connection connect(String url) {
        return connect(ConnectionFactories.get(url));
    }

    public static Connection connect(ConnectionFactory factory) {
        Connection connection = done(factory.create());
        Guards.<AutoCloseable>closing(() -> done(connection.close()));
        return connection;
    }

    /** Waits for the end, and returns the last value. */
    public static <T> T done(Publisher<T> publisher) {
        return Flux.from(publisher).blockLast(DEADLINE);
    }

    public static <T> List<T> all(Publisher<T> publisher) {
        return done(Flux.from(publisher).collectList());
    }

    public static AbstractThrowableAssert<?, ? extends Throwable> assertFails(Publisher<?> publisher) {
        Signal<?> last = done(Flux.from(publisher).materialize());
        assertThat(last.getThrowable()).as("the error").isNotNull();
        return assertThat(last.getThrowable());
    }

    public static void eventually(ThrowingRunnable assertion) {
        Awaitility.await()
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(5))
                .atMost(DEADLINE)
                .untilAsserted(assertion);
    }

    public static void inBackground(Runnable work) {
        LoopbackServer.background(Executors.callable(work));
    }

    /** Waits until a counter that has started to grow stands still, and returns it. */
    public static long settled(LongSupplier counter) {
        AtomicLong last = new AtomicLong(-1);
        Awaitility.await()
                .pollInterval(Duration.ofMillis(50))
                .during(Duration.ofMillis(300))
                .atMost(DEADLINE)
                .until(() -> {
                    long now = counter.getAsLong();
                    return last.getAndSet(now) == now && now > 0;
                });
        return last.get();
    }

    public static Flux<Result> execute(Connection connection, String sql, Object... values) {
        return Flux.<Result>defer(() -> {
            Statement statement = connection.createStatement(sql);
            for (int index = 0; index < values.length; index++) {
                statement.bind(index, values[index]);
            }
            return Flux.<Result>from(statement.execute());
        });
    }

    public static Flux<Row> rowsOf(Publisher<? extends Result> results) {
        return Flux.from(results).concatMap(result -> result.map((row, metadata) -> row));
    }

    public static Flux<Long> countsOf(Publisher<? extends Result> results) {
        return Flux.from(results).concatMap(Result::getRowsUpdated);
    }

    public static Flux<Row> rows(Connection connection, String sql, Object... values) {
        return rowsOf(execute(connection, sql, values));
    }

    /** The first column. */
    public static Flux<Long> longs(Connection connection, String sql, Object... values) {
        return Flux.from(execute(connection, sql, values))
                .flatMap(result -> result.map(row -> row.get(0, Long.class)), 1, 1);
    }

    public static Row row(Connection connection, String sql, Object... values) {
        return done(rows(connection, sql, values).single());
    }

    public static long update(Connection connection, String sql, Object... values) {
        return done(countsOf(execute(connection, sql, values)).reduce(0L, Long::sum));
    }

    public static boolean isValid(Connection connection) {
        return done(connection.validate(ValidationDepth.REMOTE));
    }

    public static List<Long> upTo(long last) {
        return LongStream.rangeClosed(1, last).boxed().toList();
    }

    /** Reads hexadecimal, with any spaces. */
    public static byte[] unhex(String hex) {
        return HexFormat.of().parseHex(hex.replaceAll("\\s", ""));
    }

    public static String hex(byte[] bytes) {
        return HexFormat.of().formatHex(bytes);
    }
}
