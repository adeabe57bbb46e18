package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.Row;
import io.sluice.bridge.Bridge;
import io.sluice.cli.Main;
import io.sluice.conformance.Subject.Feature;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Jvm;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Rows stream, and a cancel stops its own statement and no other. */
public interface StreamingConformance extends OnSubject {
    @Test
    default void takingAFewRowsOfAnEndlessResultLeavesTheTransactionStanding() {
        db().assume(Feature.STREAMS);
        String table = db().newTable();
        Connection connection = open();
        for (int id = 1; id <= 2; id++) {
            insert(connection, table, id);
            assertThat(all(longs(connection, db().numbers(9_000_000_000_000L)).take(5)))
                    .isEqualTo(upTo(5));
            db().assertAnswers(connection);
            done(id == 1 ? connection.beginTransaction() : connection.commitTransaction());
        }
        assertThat(db().committed(table)).containsExactly(1, 2);
    }

    @Test
    default void anInterruptLeavesTheConnectionUsable() {
        db().assume(Feature.STREAMS);
        String table = db().newTable();
        Connection connection = open();
        insert(connection, table, 1);
        done(rows(connection, db().endless()).take(Duration.ofMillis(100)));
        insert(connection, table, 2);
        db().assertAnswers(connection);
        assertThat(db().committed(table)).containsExactly(1, 2);
    }

    @Test
    default void aCommitAfterAnInterruptedWriteFailsOrKeepsTheEarlierOnes() {
        db().assume(Feature.STREAMS);
        String table = db().newTable();
        Connection connection = open();
        done(connection.beginTransaction());
        insert(connection, table, 1);
        done(countsOf(execute(connection, "insert into " + table + " " + db().endless()))
                .take(Duration.ofMillis(100)));
        boolean committed = done(Mono.from(connection.commitTransaction())
                .thenReturn(true)
                .onErrorReturn(R2dbcRollbackException.class, false));
        assertThat(db().committed(table)).isEqualTo(committed ? List.of(1) : List.of());
    }

    @Test
    default void aCancelNeverReachesTheNextStatement() {
        String sql = db().numbers(300);
        done(Flux.range(0, 6)
                .map(seed -> Map.entry(open(), new Random(seed)))
                .flatMap(worker -> Flux.defer(() -> longs(worker.getKey(), sql)
                                .take(Duration.ofNanos(worker.getValue().nextInt(2_000_000))))
                        .then(longs(worker.getKey(), sql).count())
                        .doOnNext(count -> assertThat(count).isEqualTo(300))
                        .repeat(Integer.getInteger("sluice.cancels", 60))));
    }

    @Test
    default void aFailureAmongTheRowsIsNoEnd() {
        db().assume(Feature.STREAMS);
        Connection connection = open();
        assertFails(longs(
                        connection,
                        "select " + db().failureWhere("x = 400000") + " from (" + db().numbers(500_000) + ") n"))
                .isInstanceOf(R2dbcException.class);
        db().assertAnswers(connection);
    }

    @Test
    default void moreRowsThanTheHeapHoldsPassThrough() throws IOException {
        db().assume(Feature.STREAMS);
        Jvm bridge = Jvm.start(
                "128m",
                Main.class,
                "serve",
                "--port",
                "0",
                "--target",
                "db=" + db().jdbcUrl(),
                "--target-user",
                "db=" + Databases.USER,
                "--target-password",
                "db=" + Databases.PASSWORD);
        Connection connection = connect(db().withLogin(bridge.out().readLine()));
        assertThat(sumOf(
                        Mono.from(execute(
                                        connection,
                                        "select x, " + db().repeat("60") + " from (" + db().numbers(3_000_000) + ") n"))
                                .flatMapMany(result -> result.map(row -> row.get(0, Long.class))),
                        10_000))
                .isEqualTo(4_500_001_500_000L);

        String smallThenLarge = "select " + db().repeat("case when x > 2000 then 1000000 else 1 end") + " from ("
                + db().numbers(2300) + ") n";
        for (int fetchSize : db().fetchSizesThatDiffer()) {
            assertThat(sumOf(
                            rowsOf(connection
                                            .createStatement(smallThenLarge)
                                            .fetchSize(fetchSize)
                                            .execute())
                                    .map(row -> (long) row.get(0, String.class).length()),
                            10))
                    .isEqualTo(300_002_000);
        }
    }

    /** The deadline is for each step, since the time for the whole depends on the machine. */
    private static long sumOf(Flux<Long> numbers, int step) {
        return numbers.buffer(step)
                .timeout(DEADLINE)
                .flatMapIterable(some -> some)
                .reduce(0L, Long::sum)
                .block();
    }

    @Test
    default void onlyTheStatementThatExceedsTheBudgetFails() {
        db().assume(Feature.STREAMS);
        Connection connection = connect(db().withLogin(Guards.closing(Bridge.builder()
                        .target("db", db().jdbcUrl())
                        .memoryBudget(1 << 20)
                        .start())
                .url()));
        for (Flux<Row> tooLarge : List.of(
                rows(connection, "select " + db().repeat("2000000")),
                rows(connection, "select length(?)", "x".repeat(2_000_000)))) {
            assertFails(tooLarge)
                    .isInstanceOf(R2dbcNonTransientResourceException.class)
                    .hasFieldOrPropertyWithValue("sqlState", "53200")
                    .hasMessageContaining("--memory-budget");
            assertThat(row(connection, "select " + db().repeat("200000")).get(0, String.class))
                    .hasSize(200_000);
        }
    }
}
