package io.sluice.contract;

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
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.sluice.testing.Backend;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.FaultProxy.Fault;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.test.subscriber.TestSubscriber;

@ParameterizedClass
@MethodSource("backends")
record TransactionTest(Backend backend) {
    static Stream<Backend> backends() {
        return Arrays.stream(Backend.values()).filter(Backend::hasTransactions);
    }

    private List<Long> committed(String table) {
        return all(longs(connect(backend.url()), backend.ids(table)));
    }

    @Test
    void autoCommitIsBackBetweenTransactions() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(connection.beginTransaction());
        assertThat(connection.isAutoCommit()).isFalse();
        update(connection, backend.insert(table), 1L);
        assertThat(committed(table)).isEmpty();
        done(connection.commitTransaction());
        assertThat(connection.isAutoCommit()).isTrue();
        update(connection, backend.insert(table), 2L);
        done(connection.beginTransaction());
        update(connection, backend.insert(table), 3L);
        done(connection.rollbackTransaction());
        assertThat(committed(table)).isEqualTo(upTo(2));
    }

    @Test
    void takingAFewRowsLeavesTheTransactionStanding() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(connection.beginTransaction());
        update(connection, backend.insert(table), 1L);
        assertThat(all(longs(connection, backend.manyNumbers()).take(3))).isEqualTo(upTo(3));
        update(connection, backend.insert(table), 2L);
        done(connection.commitTransaction());
        assertThat(committed(table)).isEqualTo(upTo(2));
    }

    @Test
    void aRollbackGoesAheadOfAStalledResult() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(connection.beginTransaction());
        update(connection, backend.insert(table), 1L);
        TestSubscriber<Long> stalled =
                TestSubscriber.builder().initialRequest(1).build();
        longs(connection, backend.manyNumbers()).subscribe(stalled);
        eventually(() -> assertThat(stalled.getReceivedOnNext()).hasSize(1));
        done(connection.rollbackTransaction());
        assertThat(all(longs(connection, backend.ids(table)))).isEmpty();
    }

    @Test
    void aRollbackFollowsTheCancelledStatement() {
        assumeTrue(backend.canInterrupt());
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(connection.beginTransaction());
        update(connection, backend.insert(table), 1L);
        assertFails(rows(connection, backend.endless("late")).timeout(Duration.ofMillis(100)))
                .isInstanceOf(TimeoutException.class);
        done(connection.rollbackTransaction());
        update(connection, backend.insert(table), 2L);
        assertThat(committed(table)).containsExactly(2L);
    }

    @Test
    void aBeginThatIsCancelledAtOnceIsNeverSent() {
        Connection connection = connect(backend.url());
        TestSubscriber<Void> gone = TestSubscriber.create();
        gone.cancel();

        connection.beginTransaction().subscribe(gone);

        backend.assertAnswers(connection);
        assertThat(connection.isAutoCommit()).isTrue();
    }

    @Test
    void aCommitThatWasSentCountsThoughItsSubscriberLeft() {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url());
        String table = backend.newTable(connection);
        done(connection.beginTransaction());
        update(connection, backend.insert(table), 1L);
        long before = settled(proxy::requested);
        Disposable committing = Mono.from(connection.commitTransaction()).subscribe();
        while (proxy.requested() == before) {
            Thread.onSpinWait();
        }
        committing.dispose();
        backend.assertAnswers(connection);
        assertThat(connection.isAutoCommit()).isTrue();
        assertThat(committed(table)).containsExactly(1L);
    }

    @Test
    void anUnansweredCommitHasAnUnknownOutcome() {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url());
        String table = backend.newTable(connection);
        done(connection.beginTransaction());
        update(connection, backend.insert(table), 1L);
        proxy.failAfter(0, Fault.RESET);
        assertFails(connection.commitTransaction())
                .isInstanceOf(R2dbcNonTransientResourceException.class)
                .hasMessageContaining("unknown")
                .hasFieldOrPropertyWithValue("sqlState", "08007");
        assertThat(committed(table)).containsExactly(1L);
    }

    @Test
    void closingRollsBack() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(connection.setAutoCommit(false));
        update(connection, backend.insert(table), 1L);
        done(connection.close());
        assertThat(committed(table)).isEmpty();
    }

    @Test
    void aSavepointsNameStaysAName() {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        String name = "a\"; drop table " + table + "; --";
        done(connection.beginTransaction());
        update(connection, backend.insert(table), 1L);
        if (backend.hasSavepoints()) {
            done(connection.createSavepoint(name));
            update(connection, backend.insert(table), 2L);
            done(connection.rollbackTransactionToSavepoint(name));
        } else {
            assertFails(connection.createSavepoint(name))
                    .isInstanceOf(UnsupportedOperationException.class)
                    .hasMessageContaining("savepoints");
        }
        done(connection.commitTransaction());
        assertThat(committed(table)).containsExactly(1L);
    }

    @Test
    void aDuplicateKeyIsAnIntegrityViolation() {
        assumeTrue(
                backend != Backend.FOURD && backend != Backend.MONODB,
                "4D's code for it is unknown, and MonoDB overwrites");
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        update(connection, backend.insert(table), 1L);
        assertFails(countsOf(execute(connection, backend.insert(table), 1L)))
                .isInstanceOf(R2dbcDataIntegrityViolationException.class)
                .hasFieldOrPropertyWithValue("sql", backend.insert(table));
        backend.assertAnswers(connection);
    }
}
