package io.sluice;

import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.codec.Codec;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Gate;
import io.sluice.testing.Guards;
import io.sluice.testing.Logs;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import org.springframework.r2dbc.connection.DelegatingConnectionFactory;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.resources.LoopResources;
import reactor.test.subscriber.TestSubscriber;
import reactor.util.context.Context;

/** Each race between a cancel and a borrow is set up by hand, on a pool of one connection to PostgreSQL. */
class SluicePoolTest {
    private final Gate gate = new Gate(ConnectionFactories.get(Backend.POSTGRES.url()));
    private final ConnectionPool pool = closing(SluicePool.of(ConnectionPoolConfiguration.builder(gate)
            .initialSize(0)
            .maxSize(1)
            .validationDepth(ValidationDepth.REMOTE)
            .build()));
    private final PoolMetrics metrics = pool.getMetrics().orElseThrow();
    private final String table = Backend.POSTGRES.newTable(connect(Backend.POSTGRES.url()));

    private static ConnectionPool closing(ConnectionPool pool) {
        Guards.<AutoCloseable>closing(pool::dispose);
        return pool;
    }

    private List<Long> committed() {
        return Backend.POSTGRES.jdbc().queryForList("select id from " + table + " order by id", Long.class);
    }

    private Mono<Void> springTransaction() {
        return DatabaseClient.create(pool)
                .sql("insert into " + table + " values (1)")
                .then()
                .as(TransactionalOperator.create(new R2dbcTransactionManager(pool))::transactional);
    }

    /** The connection is back and alive, and a write on it commits by itself. */
    private void assertWhole() {
        eventually(() -> assertThat(List.of(metrics.idleSize(), metrics.acquiredSize(), metrics.pendingAcquireSize()))
                .containsExactly(1, 0, 0));
        Connection next = done(pool.create());
        insert(next, table, 9);
        assertThat(committed()).endsWith(9L);
        done(next.close());
    }

    @ParameterizedTest
    @CsvSource({"create, 1", "validate, 1", "beginTransaction, 1", "commitTransaction, 2"})
    void springMayBeCancelledDuring(String call, int rows) {
        gate.closeFor(call);
        Disposable transaction = springTransaction().subscribe();
        gate.awaitReached();
        transaction.dispose();
        gate.open();
        assertWhole();
        assertThat(committed()).hasSize(rows);
    }

    @Test
    void aBorrowerMayLeaveWhileItWaits() {
        Connection holder = done(pool.create());
        insert(holder, table, 2);
        springTransaction().subscribe().dispose();
        done(holder.close());
        assertWhole();
        assertThat(committed()).containsExactly(2L, 9L);
    }

    @Test
    void aCancelAfterTheDeliveryMeansNothing() {
        Connection taken = Flux.from(pool.create()).blockFirst(DEADLINE);
        done(taken.beginTransaction(IsolationLevel.SERIALIZABLE));
        insert(taken, table, 1);
        done(taken.commitTransaction());
        done(taken.close());
        assertWhole();
        assertThat(committed()).containsExactly(1L, 9L);
    }

    @Test
    void springMayBorrowThroughAFactoryThatCancelsAsItDelivers() {
        ConnectionFactory first = new DelegatingConnectionFactory(pool) {
            @Override
            public Mono<Connection> create() {
                return Flux.from(pool.create()).hide().next();
            }
        };
        done(DatabaseClient.create(first)
                .sql("insert into " + table + " values (1)")
                .then()
                .as(TransactionalOperator.create(new R2dbcTransactionManager(first))::transactional));
        assertWhole();
        assertThat(committed()).containsExactly(1L, 9L);
    }

    @Test
    void nothingIsBorrowedBeforeThereIsDemand() {
        done(done(pool.create()).close());
        TestSubscriber<Connection> idle =
                TestSubscriber.builder().initialRequest(0).build();
        pool.create().subscribe(idle);
        assertWhole();
        assertThat(idle.getReceivedOnNext()).isEmpty();
    }

    @Test
    void aForgottenLoanIsReplacedWhenItIsCollected() {
        Logs log = Logs.of("io.sluice.pool");
        long backend = done(pool.create()
                .flatMapMany(forgotten -> Flux.from(forgotten.beginTransaction())
                        .thenMany(execute(forgotten, "insert into " + table + " values (9)"))
                        .thenMany(longs(forgotten, "select pg_backend_pid()"))));
        eventually(() -> {
            System.gc();
            assertThat(metrics.acquiredSize()).isZero();
        });

        Connection next = connect(pool);
        assertThat(done(longs(next, "select pg_backend_pid()"))).isNotEqualTo(backend);
        insert(next, table, 9);
        assertThat(log.lines()).singleElement().asString().contains("never closed");
    }

    @Test
    void aClosedLoanCannotTouchTheNextBorrower() {
        Connection old = done(pool.create());
        Publisher<Void> lateCommit = old.commitTransaction();
        done(old.close());
        Connection next = connect(pool);
        done(next.beginTransaction());
        insert(next, table, 1);

        assertFails(lateCommit).hasMessage("The connection is closed");
        assertThatThrownBy(() -> old.createStatement("commit")).hasMessage("The connection is closed");
        done(old.rollbackTransaction());
        done(old.close());
        assertThat(committed()).isEmpty();
        done(next.commitTransaction());
        assertThat(committed()).containsExactly(1L);
    }

    @Test
    void aReleaseMayBeCancelled() {
        Connection borrower = done(pool.create());
        update(borrower, "begin; insert into " + table + " values (1)");
        TestSubscriber<Void> gone = TestSubscriber.create();
        gone.cancel();
        borrower.close().subscribe(gone);
        assertWhole();
        assertThat(committed()).containsExactly(9L);
    }

    @Test
    void aLoanThatIsNotUsedStaysItsBorrowers() {
        Connection slow = done(pool.create());
        done(slow.beginTransaction());
        CompletableFuture<Connection> other = pool.create().toFuture();
        Awaitility.await().during(Duration.ofMillis(600)).until(() -> !other.isDone());

        byte[] reused = new byte[1];
        Statement sets = slow.createStatement("insert into " + table + " values (get_byte($1, 0))");
        for (byte id = 1; id <= 3; id++) {
            reused[0] = id;
            (id == 1 ? sets : sets.add()).bind(0, reused);
        }
        done(countsOf(sets.execute()));
        done(slow.commitTransaction());
        done(slow.close());
        done(other.join().close());
        assertThat(committed()).containsExactly(1L, 2L, 3L);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBorrowerInheritsNothing(boolean safe) {
        ConnectionFactory used = safe
                ? pool
                : closing(new ConnectionPool(
                        ConnectionPoolConfiguration.builder(ConnectionFactories.get(Backend.POSTGRES.url()))
                                .initialSize(0)
                                .maxSize(1)
                                .build()));
        String settings =
                "select concat_ws(' ', pg_backend_pid(), current_setting('transaction_isolation'), current_setting('lock_timeout'), pg_sleep(0.4))";
        Connection first = done(used.create());
        Object before = row(first, settings).get(0);
        done(first.setTransactionIsolationLevel(IsolationLevel.SERIALIZABLE));
        done(first.setLockWaitTimeout(Duration.ofSeconds(2)));
        done(first.setAutoCommit(false));
        insert(first, table, 1);
        Flux<Long> tooLate = countsOf(
                first.createStatement("insert into " + table + " values (2)").execute());
        done(first.setStatementTimeout(Duration.ofMillis(300)));
        done(Mono.from(execute(first, Backend.POSTGRES.manyNumbers())));
        done(first.close());

        Connection second = connect(used);
        assertThat(row(second, settings).get(0)).isEqualTo(before);
        assertThat(second.isAutoCommit()).isTrue();
        assertFails(tooLate).hasMessageContaining("gone back to its pool");
        assertThat(committed()).isEmpty();
    }

    @Test
    void aBorrowThatTimesOutFailsAndCostsNothing() {
        ConnectionPool impatient = closing(SluicePool.of(
                Backend.H2.url().replace("r2dbc:", "r2dbc:pool:") + "&initialSize=1&maxSize=1&maxAcquireTime=PT0.3S"));
        done(impatient.warmup());
        Connection holder = done(impatient.create());
        Backend.H2.assertAnswers(holder);
        assertFails(impatient.create()).isInstanceOf(R2dbcTimeoutException.class);
        done(holder.close());
        Backend.H2.assertAnswers(connect(impatient));
    }

    record Cents(long amount) {}

    @Test
    void aPoolHasCodecsAndAPasswordSupplier() {
        String url = Backend.H2.url().replace("r2dbc:", "r2dbc:pool:").replace(":" + Databases.PASSWORD, "")
                + "&initialSize=1&maxSize=1";
        Supplier<String> vault = () -> Databases.PASSWORD;
        SluiceConfiguration configuration = SluiceConfiguration.builder()
                .url(url)
                .password(vault)
                .codec(Codec.of(Cents.class, Long.class, Cents::amount, Cents::new))
                .build();
        ConnectionPool pool = SluicePool.of(configuration);
        SluiceConnectionFactory factory = SluiceConnectionFactory.of(configuration);
        for (ConnectionFactory each : List.of(closing(pool), factory)) {
            Flux<Cents> session = SluiceClient.of(each)
                    .sql("select session_id() + cast(:a as int)")
                    .bind("a", new Cents(0))
                    .map(row -> row.get(0, Cents.class));
            assertThat(all(session.repeat(3).distinct())).hasSize(1);
        }
        done(factory.close());
        assertFails(factory.create());
    }

    @Test
    void connectionsThatAreAllOpenedFromOneEventLoopSpreadOverAll() {
        LoopResources loops = LoopResources.create("spread", 4, true);
        Guards.<AutoCloseable>closing(loops::dispose);
        ConnectionFactory factory = SluiceConnectionFactory.of(SluiceConfiguration.builder()
                .url(Backend.H2.url())
                .set(Settings.LOOP_RESOURCES, loops)
                .build());
        ConnectionPool spread = closing(SluicePool.of(ConnectionPoolConfiguration.builder(factory)
                .initialSize(0)
                .maxSize(8)
                .allocatorSubscribeOn(Schedulers.immediate())
                .build()));
        Mono<String> loopOfABorrower = spread.create()
                .flatMapMany(connection -> rows(connection, "select 1"))
                .map(row -> Thread.currentThread().getName())
                .single();
        assertThat(all(rows(connect(factory), "select 1")
                        .thenMany(Flux.range(0, 8).flatMap(each -> loopOfABorrower))
                        .distinct()))
                .hasSize(4);
    }

    @Test
    void aHookSeesTheContextOfTheBorrowerThatGetsTheConnection() {
        ConnectionPool tenants = closing(SluicePool.of(ConnectionPoolConfiguration.builder(gate)
                .initialSize(0)
                .maxSize(1)
                .postAllocate(connection -> Mono.deferContextual(
                        context -> countsOf(execute(connection, "set app.tenant = '" + context.get("tenant") + "'"))
                                .then()))
                .build()));
        Connection first = done(tenants.create().contextWrite(Context.of("tenant", "A")));
        CompletableFuture<Connection> second =
                tenants.create().contextWrite(Context.of("tenant", "B")).toFuture();

        assertThat(row(first, "show app.tenant").get(0)).isEqualTo("A");
        done(first.close());
        assertThat(row(second.join(), "show app.tenant").get(0)).isEqualTo("B");
        done(second.join().close());
    }
}
