package io.sluice.contract;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.SluiceClient;
import io.sluice.testing.Backend;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.FaultProxy.Fault;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.test.subscriber.TestSubscriber;

@ParameterizedClass
@EnumSource(Backend.class)
record DeadSocketTest(Backend backend) {
    @Test
    void anIdleConnectionThatIsClosedIsInvalidAndThePoolReplacesIt() throws IOException {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url());
        ConnectionPool pool =
                new ConnectionPool(ConnectionPoolConfiguration.builder(ConnectionFactories.get(proxy.url()))
                        .initialSize(0)
                        .maxSize(1)
                        .validationDepth(ValidationDepth.REMOTE)
                        .build());
        done(done(pool.create()).close());
        assertThat(isValid(connection)).isTrue();
        proxy.failNow(Fault.CLOSE);
        assertThat(isValid(connection)).isFalse();
        assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse();
        backend.assertAnswers(connect(pool));
    }

    @ParameterizedTest
    @EnumSource(names = {"CLOSE", "RESET", "HALF_CLOSE"})
    void everyRunningAndQueuedStatementFails(Fault fault) {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url());
        proxy.failAfter(2000, fault);
        List<Signal<Long>> ends = all(Flux.range(0, 4)
                .flatMap(index ->
                        longs(connection, backend.numbers(50_000)).count().materialize()));
        assertThat(ends)
                .hasSize(4)
                .extracting(Signal::getThrowable)
                .allMatch(R2dbcNonTransientResourceException.class::isInstance);
        assertThat(isValid(connection)).isFalse();
    }

    @Test
    void aStalledResultFailsWithItsSocketAndHoldsUpNothing() throws IOException {
        assumeTrue(backend.streams() && !backend.isBridge(), "pushed rows are not read past the pause");
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url() + "&maxBufferSize=1KiB");
        TestSubscriber<Long> stalled =
                TestSubscriber.builder().initialRequest(1).build();
        longs(connection, backend.manyNumbers()).subscribe(stalled);
        settled(proxy::delivered);

        proxy.failNow(Fault.CLOSE);

        assertFails(rows(connection, backend.numbers(1))).isInstanceOf(R2dbcNonTransientResourceException.class);
        eventually(() -> assertThat(stalled.isTerminatedError()).isTrue());
    }

    @Test
    void aSilentServerMeetsTheTimeoutAndThenAClosedSocket() {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url() + "&responseTimeout=100ms");
        done(connection.setStatementTimeout(Duration.ofMillis(100)));
        proxy.failAfter(0, Fault.STALL);
        assertFails(rows(connection, backend.numbers(1))).isInstanceOf(R2dbcTimeoutException.class);
        eventually(() -> assertThat(proxy.openSockets()).isZero());
        assertThat(isValid(connection)).isFalse();
    }

    @Test
    void validationAndCloseHaveADeadline() {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection validated = connect(proxy.url() + "&responseTimeout=100ms");
        Connection closed = connect(proxy.url() + "&responseTimeout=100ms");
        proxy.failAfter(0, Fault.STALL);
        assertThat(isValid(validated)).isFalse();
        TestSubscriber<Row> running = TestSubscriber.create();
        rows(closed, backend.numbers(1)).subscribe(running);
        running.cancel();
        done(closed.close());
        eventually(() -> assertThat(proxy.openSockets()).isZero());
    }

    @Test
    void theConnectTimeoutCoversTheLogin() {
        FaultProxy proxy = FaultProxy.before(backend.url());
        proxy.failAfter(1, Fault.STALL);
        assertFails(ConnectionFactories.get(proxy.url() + "&connectTimeout=200ms")
                        .create())
                .isInstanceOf(R2dbcTimeoutException.class)
                .hasMessageContaining("connectTimeout");
        eventually(() -> assertThat(proxy.openSockets()).isZero());
    }

    @Test
    void aCancelledConnectLeavesNoSocket() {
        FaultProxy proxy = FaultProxy.before(backend.url());
        proxy.failAfter(0, Fault.STALL);
        Disposable connecting =
                Mono.from(ConnectionFactories.get(proxy.url()).create()).subscribe();
        eventually(() -> assertThat(proxy.requested()).isPositive());
        connecting.dispose();
        eventually(() -> assertThat(proxy.openSockets()).isZero());
    }

    @Test
    void borrowersCancelledAtRandomLeaveThePoolWhole() {
        ConnectionPool pool =
                new ConnectionPool(ConnectionPoolConfiguration.builder(ConnectionFactories.get(backend.url()))
                        .initialSize(0)
                        .maxSize(3)
                        .build());
        SluiceClient db = SluiceClient.of(pool);
        Random random = new Random(30);
        done(Flux.range(0, 300)
                .flatMap(
                        round -> db.sql(backend.numbers(300)).rows().take(Duration.ofNanos(random.nextInt(4_000_000))),
                        6));
        eventually(
                () -> assertThat(pool.getMetrics().orElseThrow().acquiredSize()).isZero());
        assertThat(all(db.sql(backend.numbers(3)).map(row -> row.get(0, Long.class))))
                .isEqualTo(upTo(3));
    }

    @Test
    void aRefusedLoginShowsNoPassword() {
        assumeTrue(backend != Backend.POSTGRES, "the test database trusts every login");
        ConnectionFactory factory = ConnectionFactories.get(backend.url().replaceFirst(":[^:@/]+@", ":wr0ng-secret@"));
        assertFails(factory.create())
                .isInstanceOf(R2dbcPermissionDeniedException.class)
                .satisfies(error -> assertThat(org.assertj.core.util.Throwables.getStackTrace(error) + factory)
                        .doesNotContain("wr0ng-secret"));
    }
}
