package io.sluice.client;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Result;
import io.sluice.SluiceClient;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Logs;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

class ClientCallsTest {
    private final SluiceClient db = SluiceClient.connect(Backend.POSTGRES.url());
    private final String table = Databases.uniqueName();

    ClientCallsTest() {
        done(db.script("create table " + table + " (id serial, n int unique deferrable initially deferred)"));
    }

    @Test
    void keysComeInOrderAndItemsAreAskedForOnlyAsTheyAreTaken() {
        AtomicLong made = new AtomicLong();
        Flux<Long> keys = db.sql("insert into " + table + " (n) values (?)")
                .returning("id")
                .updateEach(Flux.range(1, Integer.MAX_VALUE).doOnNext(item -> made.incrementAndGet()), 10, Long.class);

        assertThat(all(keys.take(25))).isEqualTo(upTo(25));
        assertThat(made.get()).isEqualTo(30);
    }

    @Test
    void aRefusedCommitIsRetried() {
        AtomicInteger attempts = new AtomicInteger();

        done(db.transaction(
                Retry.max(5),
                tx -> tx.sql("insert into " + table + " (n) values (2), (?)")
                        .bind(0, attempts.incrementAndGet() + 1)
                        .update()));

        assertThat(attempts).hasValue(2);
        assertThat(all(db.sql("select n from " + table).as(Integer.class))).containsExactly(2, 3);
    }

    @Test
    void anUnknownOutcomeIsNeverRetried() {
        FaultProxy proxy = FaultProxy.before(Backend.POSTGRES.url());
        AtomicInteger attempts = new AtomicInteger();

        assertFails(SluiceClient.connect(proxy.url())
                        .transaction(
                                Retry.max(5),
                                tx -> tx.sql("insert into " + table + " (n) values (?)")
                                        .bind(0, attempts.incrementAndGet())
                                        .update()
                                        .doOnNext(written -> proxy.failAfter(0, FaultProxy.Fault.CLOSE))))
                .hasMessageContaining("outcome of the commit is unknown");

        assertThat(attempts).hasValue(1);
    }

    @Test
    void aTimeoutIsTheStatementsAlone() {
        Mono<Long> later = SluiceClient.connect(Backend.H2.url())
                .transaction(tx -> tx.sql(Backend.H2.endless("late"))
                        .timeout(Duration.ofMillis(20))
                        .update()
                        .onErrorComplete(R2dbcTimeoutException.class)
                        .then(tx.sql(Backend.H2.numbers(200_000))
                                .fetchSize(100)
                                .rows()
                                .count()));

        assertThat(done(later)).isEqualTo(200_000);
    }

    @Test
    void theLogHasCountsAndTransactions() {
        Logs logs = Logs.of("io.sluice.statements");

        done(db.transaction(
                tx -> tx.sql("insert into " + table + " (n) values (1), (2)").update()));
        assertFails(db.transaction(tx -> tx.sql("selec").update()));

        assertThat(String.join("\n", logs.lines()))
                .containsSubsequence(": begin", "2 rows", ": commit", ": begin", "failed", ": rollback");
    }

    @Test
    void sqlThatLeavesATransactionOpenIsNoSuccess() {
        String unfinished = "begin; insert into " + table + " (n) values (1)";

        assertFails(db.script(unfinished)).hasMessageContaining("leaves a transaction open");
        assertFails(db.sql(unfinished).update()).hasMessageContaining("leaves a transaction open");
        assertFails(db.sql("begin; insert into " + table + " (n) values (?)").updateEach(Flux.just(1)))
                .hasMessageContaining("leaves a transaction open");
        assertThat(done(db.script(unfinished + "; commit"))).isOne();
        assertThat(done(db.sql("select count(*) from " + table).one(Long.class)))
                .isOne();
    }

    @Test
    void aMapKeepsTwoColumnsOfOneName() {
        assertThat((Map<?, ?>) done(db.sql("select 'a' as id, 'b' as id").one(Map.class)))
                .isEqualTo(Map.of("id", "a", "id_2", "b"));
    }

    @Test
    void aBatchThatIsCancelledBeforeItsFirstResultStops() {
        Connection connection = connect(Backend.POSTGRES.url());
        Disposable batch = Flux.from(connection
                        .createBatch()
                        .add(Backend.POSTGRES.endless(table))
                        .add("insert into " + table + " (n) values (1)")
                        .execute())
                .concatMap(Result::getRowsUpdated)
                .subscribe();
        eventually(() -> assertThat(Backend.POSTGRES.isRunning(table)).isTrue());

        batch.dispose();

        assertThat(all(longs(connection, "select count(*) from " + table))).containsExactly(0L);
    }

    @Test
    void anErrorInAScriptNamesItsLineAndKeepsItsClass() {
        assertFails(db.script("select 'a\nb';\r\n-- a comment\nselec 2;\nselect 3"))
                .isInstanceOf(R2dbcBadGrammarException.class)
                .hasMessageStartingWith("Line 4 of the script: ");
    }
}
