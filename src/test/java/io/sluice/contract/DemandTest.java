package io.sluice.contract;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.testing.Backend;
import io.sluice.testing.FaultProxy;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;
import reactor.test.subscriber.TestSubscriber;

@ParameterizedClass
@EnumSource(Backend.class)
record DemandTest(Backend backend) {
    @Test
    void withoutDemandTheServerStops() {
        assumeTrue(backend.streams());
        FaultProxy proxy = FaultProxy.before(backend.url() + "&compression=false");
        Connection connection = connect(proxy.url());
        TestSubscriber<Long> subscriber =
                TestSubscriber.builder().initialRequest(3).build();
        longs(connection, backend.manyNumbers()).subscribe(subscriber);
        eventually(() -> assertThat(subscriber.getReceivedOnNext()).hasSize(3));
        assertThat(settled(proxy::delivered)).isLessThan(4 << 20);
        assertThat(subscriber.getReceivedOnNext()).isEqualTo(upTo(3));
        subscriber.request(60_000);
        eventually(() -> assertThat(subscriber.getReceivedOnNext()).hasSize(60_003));
        subscriber.cancel();
        backend.assertAnswers(connection);
    }

    @Test
    void rowsOutliveTheirMappingFunctionAndTheirThread() {
        List<Row> rows = all(rows(connect(backend.url()), backend.numbers(backend.atMost(100_000)))
                .publishOn(Schedulers.boundedElastic(), 7));
        assertThat(rows.stream().map(row -> row.get(0, Long.class)).toList()).isEqualTo(upTo(backend.atMost(100_000)));
        assertThat(rows).allMatch(row -> row.get(1, String.class).endsWith("x" + row.get(0, Long.class)));
    }

    @Test
    void aResultThatIsIgnoredRunsOnceAndBlocksNothing() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(execute(connection, backend.insert(table), 1L).then());
        done(execute(connection, backend.insert(table).replace(":id", "2")).then());
        done(execute(connection, backend.numbers(100)).then());
        assertThat(all(longs(connection, backend.ids(table)))).isEqualTo(upTo(2));
    }

    @Test
    void closingEndsASubscriberThatNeverAsks() {
        for (String sql : List.of(backend.numbers(10), backend.manyNumbers())) {
            Connection connection = connect(backend.url());
            TestSubscriber<Object> subscriber =
                    TestSubscriber.builder().initialRequest(0).build();
            done(Mono.from(execute(connection, sql))).map(row -> row).subscribe(subscriber);
            done(connection.close());
            subscriber.block(DEADLINE);
            assertThat(subscriber.expectTerminalError()).isInstanceOf(R2dbcNonTransientResourceException.class);
        }
    }

    @Test
    void statementsInsideFlatMapGoOnWhileTheOuterResultFitsTheBuffer() {
        Connection connection = connect(backend.url());
        assertThat(all(longs(connection, backend.numbers(4000))
                        .flatMapSequential(number -> longs(connection, backend.echo(), number))))
                .isEqualTo(upTo(4000));
    }

    @Test
    void beyondTheBufferTheyFailAndSayWhy() {
        assumeTrue(backend.streams());
        Connection connection = connect(backend.url() + "&maxBufferSize=1MiB&stallTimeout=100ms");
        assertFails(longs(connection, backend.manyNumbers())
                        .flatMap(number -> longs(connection, backend.echo(), number), 1))
                .hasMessageContainingAll("maxBufferSize", "flatMap");
        backend.assertAnswers(connection);
    }

    @Test
    void statementsSubscribedTogetherRunInOrder() {
        Connection connection = connect(backend.url());
        assertThat(all(Flux.fromIterable(upTo(1000))
                        .flatMap(number -> longs(connection, backend.echo(), number), 1000)))
                .isEqualTo(upTo(1000));
    }

    @Test
    void pastTheQueuesBoundOnlyTheExcessFails() {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url() + "&maxQueuedStatements=10");
        // Subscribed on the event loop, so that no reply can come in between.
        List<Signal<Long>> outcomes = all(longs(connection, backend.echo(), 0L)
                .thenMany(Flux.fromIterable(upTo(100))
                        .flatMapSequential(
                                number -> longs(connection, backend.echo(), number)
                                        .single()
                                        .materialize(),
                                100)));
        assertThat(outcomes.subList(0, 10)).extracting(Signal::get).isEqualTo(upTo(10));
        assertThat(outcomes.get(99).getThrowable())
                .isInstanceOf(R2dbcTransientResourceException.class)
                .hasMessageContaining("maxQueuedStatements");
        backend.assertAnswers(connection);
    }

    @Test
    void tenThousandBindingSetsEachGetTheirCount() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        Statement insert = connection.createStatement(backend.insert(table)).bind(0, 1L);
        LongStream.rangeClosed(2, 10_000).forEach(id -> insert.add().bind(0, id));
        // Some protocols take two round trips for each set, so the deadline is for each count rather than for all.
        assertThat(countsOf(insert.execute()).timeout(DEADLINE).collectList().block())
                .isEqualTo(Collections.nCopies(10_000, 1L));
        assertThat(all(longs(connection, backend.ids(table)))).isEqualTo(upTo(10_000));
    }

    @Test
    void aValueThatCannotBeEncodedFailsOnlyItsOwnStatement() {
        Connection connection = connect(backend.url());
        Flux<Long> unfit = longs(
                        connection,
                        backend.echo(),
                        new BigDecimal("1E+5000").toPlainString().repeat(20_000))
                .onErrorReturn(IllegalArgumentException.class, -1L);
        assertThat(all(Flux.mergeSequential(
                        longs(connection, backend.echo(), 1L), unfit, longs(connection, backend.echo(), 2L))))
                .containsExactly(1L, -1L, 2L);
    }

    @Test
    void timeSpentWaitingForDemandIsNotTheStatements() {
        Connection connection = connect(backend.url() + "&statementTimeout=1500ms");
        StepVerifier.create(longs(connection, backend.numbers(20_000)), 1)
                .expectNext(1L)
                .expectNoEvent(Duration.ofMillis(1600))
                .thenRequest(Long.MAX_VALUE)
                .expectNextCount(19_999)
                .expectComplete()
                .verify(DEADLINE);
    }
}
