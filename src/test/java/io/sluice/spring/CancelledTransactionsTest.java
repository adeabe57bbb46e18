package io.sluice.spring;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.sluice.SluicePool;
import io.sluice.spring.api.SluiceTransactionManager;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Gate;
import io.sluice.testing.Guards;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.r2dbc.connection.DelegatingConnectionFactory;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.reactive.TransactionSynchronization;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.test.subscriber.TestSubscriber;
import reactor.util.context.ContextView;

/** Spring's transactions are cancelled at each of their steps in turn: the calls to the driver, and the manager's own events. */
class CancelledTransactionsTest {
    private static final int SIZE = 2;

    private final String name = Databases.uniqueName();
    private final Gate gate = new Gate(ConnectionFactories.get(Backend.POSTGRES.url() + "&applicationName=" + name));
    private final ConnectionPool pool = SluicePool.of(ConnectionPoolConfiguration.builder(gate)
            .initialSize(SIZE)
            .maxSize(SIZE)
            .build());
    private final PoolMetrics metrics = pool.getMetrics().orElseThrow();
    private final R2dbcTransactionManager plain = new R2dbcTransactionManager(pool);
    private final ReactiveTransactionManager safe = SluiceTransactionManager.of(plain);
    private final String table = Backend.POSTGRES.newTable(connect(Backend.POSTGRES.url()));
    private final JdbcTemplate jdbc = Backend.POSTGRES.jdbc();

    @BeforeEach
    void fillThePool() {
        Guards.<AutoCloseable>closing(pool::dispose);
        done(pool.warmup());
    }

    private Mono<Void> insert(int id) {
        return DatabaseClient.create(pool)
                .sql("insert into " + table + " values (" + id + ")")
                .then();
    }

    private <T> Mono<T> in(Propagation propagation, Mono<T> work) {
        return TransactionalOperator.create(safe, new DefaultTransactionDefinition(propagation.value()))
                .transactional(work);
    }

    private List<Long> takeCommitted() {
        return jdbc.queryForList(
                "with gone as (delete from " + table + " returning id) select id from gone order by id", Long.class);
    }

    private void assertWhole() {
        eventually(() -> assertThat(List.of(metrics.idleSize(), metrics.acquiredSize(), metrics.pendingAcquireSize()))
                .containsExactly(SIZE, 0, 0));
        assertThat(jdbc.queryForList(
                        "select state from pg_stat_activity where application_name = ?", String.class, name))
                .containsExactly("idle", "idle");
    }

    /** Returns what was committed in each run. The last run is the one that ended before its cancel was due. */
    private List<List<Long>> cancelAtEveryStep(Mono<?> work) {
        List<List<Long>> outcomes = new ArrayList<>();
        for (boolean wasCancelled = true; wasCancelled; ) {
            AtomicInteger stepsLeft = new AtomicInteger(outcomes.size() + 1);
            CompletableFuture<Void> held = gate.closeFor(call -> stepsLeft.decrementAndGet() == 0);
            TestSubscriber<Object> caller = TestSubscriber.create();
            plain.setTransactionExecutionListeners(List.of(onEachEvent(() -> {
                if (stepsLeft.decrementAndGet() == 0) {
                    caller.cancel();
                }
            })));
            work.subscribe(caller);
            eventually(() -> assertThat(held.isDone() || caller.isTerminatedOrCancelled())
                    .isTrue());
            wasCancelled = stepsLeft.get() <= 0;
            caller.cancel();
            gate.open();
            assertWhole();
            outcomes.add(takeCommitted());
        }
        return outcomes;
    }

    private static TransactionExecutionListener onEachEvent(Runnable action) {
        return (TransactionExecutionListener) Proxy.newProxyInstance(
                TransactionExecutionListener.class.getClassLoader(),
                new Class<?>[] {TransactionExecutionListener.class},
                (proxy, event, arguments) -> {
                    action.run();
                    return null;
                });
    }

    @ParameterizedTest
    @CsvSource({
        "REQUIRED, '[[], [1, 2, 3]]'",
        "SUPPORTS, '[[], [1, 2, 3]]'",
        "MANDATORY, '[[], [1, 2, 3]]'",
        "NESTED, '[[], [1, 2, 3]]'",
        "REQUIRES_NEW, '[[], [2], [1, 2, 3]]'",
        "NOT_SUPPORTED, '[[], [2], [1, 2, 3]]'",
        "NEVER, '[[]]'"
    })
    void insideAnother(Propagation inner, String outcomes) {
        assertThat(cancelAtEveryStep(in(
                        Propagation.REQUIRED,
                        insert(1).then(in(inner, insert(2))).then(insert(3)))))
                .hasSizeGreaterThan(7)
                .satisfies(all -> assertThat(all.stream().distinct().toList()).hasToString(outcomes));
    }

    @ParameterizedTest
    @EnumSource(names = {"REQUIRED", "SUPPORTS", "NESTED", "REQUIRES_NEW", "NOT_SUPPORTED", "NEVER"})
    void aroundAnother(Propagation outer) {
        assertThat(cancelAtEveryStep(in(
                        outer,
                        insert(1).then(in(Propagation.REQUIRES_NEW, insert(2))).then(insert(3)))))
                .hasSizeGreaterThan(7)
                .endsWith(List.of(1L, 2L, 3L));
    }

    @Test
    void thePoolAloneSurvivesAReadOnlyTransaction() {
        plain.setEnforceReadOnly(true);
        DefaultTransactionDefinition readOnly = new DefaultTransactionDefinition();
        readOnly.setReadOnly(true);

        assertThat(cancelAtEveryStep(TransactionalOperator.create(plain, readOnly)
                        .transactional(
                                DatabaseClient.create(pool).sql("select 1").then())))
                .hasSizeGreaterThan(7);
    }

    @Test
    void aCancelFreesCallersWhoWaitForEachOthersConnections() {
        Sinks.Empty<Void> bothBegun = Sinks.empty();
        Disposable callers = Flux.range(0, SIZE)
                .flatMap(id -> in(
                        Propagation.REQUIRED,
                        insert(id).then(bothBegun.asMono()).then(in(Propagation.REQUIRES_NEW, insert(9)))))
                .subscribe();
        eventually(() -> assertThat(bothBegun.currentSubscriberCount()).isEqualTo(SIZE));
        bothBegun.tryEmitEmpty().orThrow();
        eventually(() -> assertThat(metrics.pendingAcquireSize()).isEqualTo(SIZE));

        callers.dispose();
        assertWhole();
        assertThat(takeCommitted()).isEmpty();
    }

    @Test
    void transactionsThatJoinMayRunSideBySide() {
        done(in(
                Propagation.REQUIRED,
                Flux.range(1, 300)
                        .flatMap(id -> in(Propagation.REQUIRED, insert(id)))
                        .then()));
        assertThat(takeCommitted()).isEqualTo(upTo(300));
    }

    @Test
    void aCallbackOfACommitMayRunTransactions() {
        TransactionSynchronization callback = new TransactionSynchronization() {
            @Override
            public Mono<Void> beforeCommit(boolean readOnly) {
                return in(Propagation.REQUIRED, insert(1)).then(in(Propagation.REQUIRES_NEW, insert(2)));
            }
        };
        done(in(
                Propagation.REQUIRED,
                TransactionSynchronizationManager.forCurrentTransaction()
                        .doOnNext(current -> current.registerSynchronization(callback))));
        assertThat(takeCommitted()).containsExactly(1L, 2L);
        assertWhole();
    }

    @ParameterizedTest
    @CsvSource({"REQUIRES_NEW, '[]'", "NOT_SUPPORTED, '[2]'", "NESTED, '[]'"})
    void whatFollowsACancelledInnerTransactionIsInTheOuterOne(Propagation inner, String committed) {
        Flux<Integer> rows = TransactionalOperator.create(safe, new DefaultTransactionDefinition(inner.value()))
                .transactional(insert(2).thenMany(Flux.just(1).concatWith(Flux.never())));

        assertFails(in(
                Propagation.REQUIRED,
                insert(1).then(rows.next()).then(insert(3)).then(Mono.error(new IllegalStateException()))));
        assertWhole();
        assertThat(takeCommitted()).hasToString(committed);
    }

    @ParameterizedTest
    @CsvSource({"REQUIRES_NEW, beginTransaction", "NESTED, createSavepoint"})
    void anOuterTransactionGoesOnPastACancelledBegin(Propagation inner, String call) {
        Mono<Void> givenUp = Mono.defer(() -> {
            Mono<Void> held = Mono.fromFuture(gate.closeFor(call::equals));
            return Mono.firstWithSignal(held, in(inner, insert(2)));
        });

        done(in(
                Propagation.REQUIRED,
                insert(1)
                        .then(givenUp)
                        .then(insert(3))
                        .doOnSuccess(done -> gate.open())
                        .then(insert(4))));
        assertWhole();
        assertThat(takeCommitted()).containsExactly(1L, 3L, 4L);
    }

    @Test
    void transactionsSideBySideAreRefused() {
        Mono<Void> both =
                Mono.when(in(Propagation.NESTED, insert(2).then(Mono.never())), in(Propagation.NESTED, insert(3)));

        assertFails(in(Propagation.REQUIRED, insert(1).then(both))).hasMessageContaining("side by side");
        assertWhole();
        assertThat(takeCommitted()).isEmpty();
    }

    /** The cancel comes from another thread, after the pool has decided to deliver and before Spring has the connection. */
    @ParameterizedTest
    @CsvSource({"NOT_SUPPORTED, true", "SUPPORTS, true", "REQUIRED, true", "REQUIRED, false"})
    void aCancelMayCrossTheDelivery(Propagation propagation, boolean guarded) {
        TestSubscriber<Void> caller = TestSubscriber.create();
        CompletableFuture<Void> arrived = new CompletableFuture<>();
        AtomicBoolean cancelled = new AtomicBoolean();
        ConnectionFactory slow = new DelegatingConnectionFactory(pool) {
            @Override
            public Mono<Connection> create() {
                return pool.create().doOnNext(connection -> {
                    arrived.complete(null);
                    while (!cancelled.get()) {
                        Thread.onSpinWait();
                    }
                });
            }
        };
        ReactiveTransactionManager manager = new R2dbcTransactionManager(slow);
        TransactionalOperator.create(
                        guarded ? SluiceTransactionManager.of(manager) : manager,
                        new DefaultTransactionDefinition(propagation.value()))
                .transactional(DatabaseClient.create(slow).sql("select 1").then())
                .subscribeOn(Schedulers.boundedElastic())
                .subscribe(caller);
        done(Mono.fromFuture(arrived));

        caller.cancel();
        cancelled.set(true);
        assertWhole();
    }

    @Test
    void workThatOutlivesACancelledTransactionDoesNotCommitByItself() {
        CompletableFuture<ContextView> inside = new CompletableFuture<>();
        Disposable caller = in(
                        Propagation.REQUIRED,
                        Mono.deferContextual(Mono::just)
                                .doOnNext(inside::complete)
                                .then(Mono.never()))
                .subscribe();
        ContextView leftOver = inside.join();
        caller.dispose();
        assertWhole();

        assertFails(insert(1).contextWrite(leftOver)).hasMessageContaining("closed");
        done(in(Propagation.REQUIRED, insert(2)).contextWrite(leftOver));
        assertWhole();
        assertThat(takeCommitted()).containsExactly(2L);
    }
}
