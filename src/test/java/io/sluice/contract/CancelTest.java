package io.sluice.contract;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Sweeps;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.subscriber.TestSubscriber;

@ParameterizedClass
@EnumSource(Backend.class)
record CancelTest(Backend backend) {
    @Test
    void takingAFewRowsStopsTheRest() {
        Connection connection = connect(backend.url());
        assertThat(all(longs(connection, backend.manyNumbers()).take(5))).isEqualTo(upTo(5));
        backend.assertAnswers(connection);
    }

    @Test
    void aStatementThatHasNotAnsweredIsInterrupted() {
        assumeTrue(backend.canInterrupt());
        Connection connection = connect(backend.url());
        String mark = Databases.uniqueName();
        Disposable running = rows(connection, backend.endless(mark)).subscribe();
        eventually(() -> assertThat(backend.isRunning(mark)).isTrue());
        running.dispose();
        backend.assertAnswers(connection);
        assertThat(backend.isRunning(mark)).isFalse();
    }

    @Test
    void aTimeoutInterruptsTheStatement() {
        assumeTrue(backend.canInterrupt());
        Connection connection = connect(backend.url());
        done(connection.setStatementTimeout(Duration.ofMillis(100)));
        assertFails(rows(connection, backend.endless("late")))
                .isInstanceOf(R2dbcTimeoutException.class)
                .hasMessageContaining("statementTimeout");
        done(connection.setStatementTimeout(Duration.ZERO));
        backend.assertAnswers(connection);
    }

    @Test
    void aCancelThatComesAfterTheReplyWasSentSparesTheNextStatement() throws IOException {
        assumeTrue(backend.canInterrupt());
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url());
        String mark = Databases.uniqueName();
        longs(connection, backend.echo(), 1L).blockLast();
        long delivered = proxy.delivered();
        proxy.hold(true);
        Disposable first = longs(connection, backend.echo(), 1L).subscribe();
        TestSubscriber<Row> second = TestSubscriber.create();
        rows(connection, backend.endless(mark)).subscribe(second);
        eventually(() -> assertThat(proxy.delivered()).isGreaterThan(delivered));

        long requested = settled(proxy::requested);
        first.dispose();
        eventually(() -> assertThat(proxy.requested()).as("the cancel is sent").isGreaterThan(requested));
        proxy.hold(false);

        eventually(() -> assertThat(backend.isRunning(mark)).isTrue());
        await().during(Duration.ofMillis(100)).until(() -> backend.isRunning(mark) && !second.isTerminated());
        second.cancel();
        backend.assertAnswers(connection);
    }

    @Test
    void aCancelAtAnyMomentNeverHitsTheNextStatement() {
        Connection connection = connect(backend.url());
        Random random = new Random(3);
        for (long round = 0; round < Sweeps.of(400); round++) {
            Disposable first =
                    longs(connection, backend.numbers(1 + random.nextInt(300))).subscribe();
            CompletableFuture<List<Long>> second = longs(connection, backend.numbers(round % 40 + 1))
                    .collectList()
                    .toFuture();
            for (long until = System.nanoTime() + random.nextInt(600_000); System.nanoTime() < until; ) {
                Thread.onSpinWait();
            }
            first.dispose();
            assertThat(done(Mono.fromFuture(second))).isEqualTo(upTo(round % 40 + 1));
        }
    }

    @Test
    void cancellingAtRandomRowsLeavesNothingBehind() {
        Connection connection = connect(backend.url());
        Random random = new Random(11);
        for (int round = 0; round < Sweeps.of(500); round++) {
            int wanted = 1 + random.nextInt(500);
            assertThat(all(longs(connection, backend.numbers(500)).take(wanted)))
                    .isEqualTo(upTo(wanted));
        }
    }

    @Test
    void anErrorSurfacesFromAZip() {
        Connection connection = connect(backend.url());
        assertFails(Flux.zip(rows(connection, "selec nonsense"), rows(connection, backend.manyNumbers())))
                .isInstanceOf(R2dbcBadGrammarException.class);
        backend.assertAnswers(connection);
    }

    @Test
    void takingTheFirstResultKeepsItsRows() {
        Connection connection = connect(backend.url());
        assertThat(all(Mono.from(connection
                                .createStatement(backend.numbers(20_000))
                                .execute())
                        .flatMapMany(result -> result.map(row -> row.get(0, Long.class)))))
                .isEqualTo(upTo(20_000));
    }

    @Test
    void takingTheFirstResultRunsEveryBindingSet() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(Mono.from(connection
                .createStatement(backend.insert(table))
                .bind(0, 1L)
                .add()
                .bind(0, 2L)
                .add()
                .bind(0, 3L)
                .execute()));
        assertThat(all(longs(connection, backend.ids(table)))).isEqualTo(upTo(3));
    }

    @Test
    void cancellingNeedsNoDemand() {
        Connection connection = connect(backend.url());
        StepVerifier.create(longs(connection, backend.manyNumbers()), 1)
                .expectNext(1L)
                .thenCancel()
                .verify(DEADLINE);
        backend.assertAnswers(connection);
    }

    @Test
    void aStatementCancelledInTheQueueIsNeverSent() {
        assumeTrue(backend != Backend.MONODB, "its statements are pipelined");
        Connection connection = connect(backend.url() + "&maxBufferSize=64KiB");
        String table = backend.newTable(connection);
        TestSubscriber<Long> blocker =
                TestSubscriber.builder().initialRequest(0).build();
        longs(connection, backend.manyNumbers()).subscribe(blocker);
        Disposable queued = execute(connection, backend.insert(table), 1L).subscribe();
        // Once a row has come, the event loop has also put the insert into its queue.
        blocker.request(1);
        eventually(() -> assertThat(blocker.getReceivedOnNext()).hasSize(1));

        queued.dispose();
        blocker.cancel();
        assertThat(all(longs(connection, backend.ids(table)))).isEmpty();
    }

    @Test
    void aFailingMappingFunctionCancelsTheRows() {
        Connection connection = connect(backend.url());
        assertFails(execute(connection, backend.manyNumbers()).flatMap(result -> result.map(row -> row.get("missing"))))
                .isInstanceOf(NoSuchElementException.class)
                .hasMessageContaining("missing");
        backend.assertAnswers(connection);
    }

    @Test
    void aBatchThatStopsSaysSoThoughItsRowsAreCancelled() {
        assumeTrue(backend.isBridge(), "the statement must fail among its rows");
        Connection connection = connect(backend.url());
        TestSubscriber<Object> subscriber =
                TestSubscriber.builder().initialRequest(1).build();
        Batch batch = connection
                .createBatch()
                .add("select 1 / (x - 50) from (" + backend.numbers(99).replace("select x,", "select x as x,")
                        + ") numbers")
                .add(backend.numbers(1));
        CompletableFuture<Void> end = Flux.from(batch.execute())
                .doOnNext(result -> result.map(row -> row).subscribe(subscriber))
                .then()
                .toFuture();
        backend.assertAnswers(connection);

        subscriber.cancel();

        assertFails(Mono.fromFuture(end)).isInstanceOf(R2dbcException.class);
    }

    @Test
    void whereNothingCanBeInterruptedACancelledStatementMayTakeItsTime() {
        assumeFalse(backend.canInterrupt());
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url() + "&responseTimeout=100ms");
        proxy.failAfter(0, FaultProxy.Fault.STALL);

        done(rows(connection, backend.numbers(1)).take(Duration.ofMillis(50)));

        await().during(Duration.ofMillis(300)).until(() -> done(connection.validate(ValidationDepth.LOCAL)));
    }
}
