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
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.upTo;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.TransactionDefinition;
import io.r2dbc.spi.ValidationDepth;
import io.r2dbc.spi.Wrapped;
import io.sluice.SluiceConnectionFactory;
import io.sluice.bridge.Bridge;
import io.sluice.config.SluiceConfiguration;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Queries;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.test.subscriber.TestSubscriber;

/** What the caller is told is what the database has done. */
class OutcomeTest {
    private static TransactionDefinition readOnly(boolean value) {
        return new TransactionDefinition() {
            @Override
            public <T> T getAttribute(Option<T> option) {
                return option.equals(READ_ONLY) ? option.cast(value) : null;
            }
        };
    }

    @ParameterizedTest
    @EnumSource(Backend.class)
    void aWriteWhoseReplyIsLateGivesItsCountOrIsInDoubt(Backend backend) throws IOException {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url());
        Connection observer = connect(backend.url());
        String table = backend.newTable(connection);
        update(connection, backend.insert(table), 1L);
        done(connection.setStatementTimeout(Duration.ofMillis(300)));
        proxy.hold(true);
        CompletableFuture<List<Long>> counts = countsOf(execute(connection, backend.insert(table), 2L))
                .collectList()
                .toFuture();
        eventually(() -> assertThat(all(longs(observer, backend.ids(table)))).contains(2L));
        long sent = proxy.requested();
        // The timeout shows as a cancel on the wire, or as the error itself.
        eventually(() -> assertThat(proxy.requested() > sent || counts.isDone()).isTrue());
        proxy.hold(false);

        if (backend.canInterrupt()) {
            assertThat(counts.join()).containsExactly(1L);
        } else {
            assertInDoubt(Mono.fromFuture(counts), "40003");
        }
    }

    private static void assertInDoubt(Publisher<?> call, String state) {
        assertFails(call)
                .isInstanceOf(R2dbcNonTransientException.class)
                .hasMessageContaining("unknown")
                .hasFieldOrPropertyWithValue("sqlState", state);
    }

    @ParameterizedTest
    @EnumSource(Backend.class)
    void aWriteThatIsNeverAnsweredIsInDoubt(Backend backend) {
        for (FaultProxy.Fault fault : List.of(FaultProxy.Fault.CLOSE, FaultProxy.Fault.STALL)) {
            FaultProxy proxy = FaultProxy.before(backend.url());
            Connection connection = connect(proxy.url() + "&responseTimeout=100ms");
            String table = backend.newTable(connection);
            done(connection.setStatementTimeout(Duration.ofMillis(100)));
            proxy.failAfter(0, fault);

            assertInDoubt(countsOf(execute(connection, backend.insert(table), 1L)), "40003");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"H2", "POSTGRES"})
    void aCommitAsSqlThatIsNeverAnsweredIsInDoubt(Backend backend) {
        FaultProxy proxy = FaultProxy.before(backend.url());
        Connection connection = connect(proxy.url());
        update(connection, "begin");
        proxy.failAfter(0, FaultProxy.Fault.CLOSE);

        assertInDoubt(countsOf(execute(connection, "commit")), "08007");
    }

    @ParameterizedTest
    @EnumSource(names = "POSTGRES")
    void aWriteThatTheServerHasStoppedIsATimeout(Backend backend) {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        done(connection.setStatementTimeout(Duration.ofMillis(100)));

        assertFails(countsOf(execute(connection, "insert into " + table + " select 1 from pg_sleep(100)")))
                .isInstanceOf(R2dbcTimeoutException.class)
                .hasMessageContaining("was cancelled");
        assertThat(backend.jdbc().queryForList(backend.ids(table))).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = "POSTGRES")
    void aLevelIsInForceOrRefused(Backend backend) {
        for (String options : List.of("", "&pipelining=false")) {
            Connection connection = connect(backend.url() + options);
            done(connection.beginTransaction(readOnly(true)));
            done(connection.setTransactionIsolationLevel(IsolationLevel.SERIALIZABLE));
            assertThat(row(
                                    connection,
                                    "select current_setting('transaction_isolation') || current_setting('transaction_read_only')")
                            .get(0))
                    .isEqualTo("serializableon");

            assertFails(connection.setTransactionIsolationLevel(IsolationLevel.READ_COMMITTED))
                    .hasMessageContaining("before the first statement");
            assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.SERIALIZABLE);
        }
    }

    @ParameterizedTest
    @EnumSource(names = "POSTGRES")
    void readWriteOverridesTheSessionsDefault(Backend backend) {
        Connection connection = connect(backend.url() + "&options=default_transaction_read_only=on");
        String table = backend.newTable(connect(backend.url()));
        done(connection.beginTransaction(readOnly(false)));
        update(connection, backend.insert(table), 1L);
        done(connection.commitTransaction());

        done(connection.beginTransaction());
        assertFails(countsOf(execute(connection, backend.insert(table), 2L)))
                .hasFieldOrPropertyWithValue("sqlState", "25006");
    }

    @Test
    void whatACancelLeavesDoesNotDependOnEarlierRuns() {
        Connection connection = connect(Backend.POSTGRES.url());
        String table = Databases.uniqueName();
        update(
                connection,
                ("create table @ (n int); create function @_f(n int) returns int language sql as 'insert into @ values (n) returning n';"
                                + "create view @_v as select @_f(n), repeat('x', 10000) from generate_series(1, 5000) n")
                        .replace("@", table));
        String query = "select * from " + table + "_v limit $1";
        IntStream.range(0, 10).forEach(run -> all(rows(connection, query, 2)));

        done(rows(connection, query, 5000).take(20));

        assertThat(done(longs(connection, "select count(*) from " + table))).isGreaterThanOrEqualTo(40);
    }

    @Test
    void aPausedSubscriberGetsEveryRowFromABridgeThatStops() {
        Bridge bridge = Guards.closing(Bridge.start());
        Connection paused = connect(bridge.url());
        FaultProxy idle = FaultProxy.before(bridge.url());
        connect(idle.url());
        TestSubscriber<Long> rows = TestSubscriber.builder().initialRequest(1).build();
        longs(paused, "select x, repeat('x', 1000) from system_range(1, 10000)").subscribe(rows);
        eventually(() -> assertThat(rows.getReceivedOnNext()).hasSize(1));

        CompletableFuture<Void> stopped =
                CompletableFuture.runAsync(() -> bridge.stop(Duration.ofMinutes(1)), Queries::inBackground);
        eventually(() -> assertThat(idle.openSockets()).isZero());
        rows.request(Long.MAX_VALUE);

        rows.block(DEADLINE);
        assertThat(rows.getReceivedOnNext()).isEqualTo(upTo(10_000));
        done(Mono.fromFuture(stopped));
    }

    @Test
    void aBrokenNoticeBehindAReplyEndsEverything() {
        LoopbackServer bridge = LoopbackServer.scripted(peer -> {
            peer.in.read(new byte[1 << 10]);
            peer.send("00 00000008 00 8040 0178 0179 00");
            for (String request : List.of("04", "20")) {
                peer.expect(request);
                peer.read(peer.readInt());
            }
            peer.send("01 00000000 05 7fffffff");
            peer.drain();
        });
        Connection connection =
                connect("r2dbc:oconnector://" + bridge.address() + "/db?compression=false&responseTimeout=0");
        done(countsOf(execute(connection, "delete t")).onErrorComplete(R2dbcException.class));

        done(connection.close());
        assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse();
    }

    @ParameterizedTest
    @EnumSource(names = {"O_BRIDGE", "FOURD", "MONODB"})
    void releasingASavepointDoesNothingWhereThereAreNone(Backend backend) {
        Connection connection = connect(backend.url());
        done(connection.releaseSavepoint("a"));
        assertFails(connection.createSavepoint("a")).isInstanceOf(UnsupportedOperationException.class);
    }

    @Test
    void aFactoryConnectsOnlyOnDemandAndShowsWhatItWraps() {
        AtomicInteger logins = new AtomicInteger();
        Supplier<String> password = () -> logins.incrementAndGet() > 0 ? Databases.PASSWORD : "";
        SluiceConfiguration.Builder configuration =
                SluiceConfiguration.builder().url(Backend.H2.url()).password(password);
        ConnectionFactory factory = SluiceConnectionFactory.of(configuration.build());
        TestSubscriber<Connection> idle =
                TestSubscriber.builder().initialRequest(0).build();
        factory.create().subscribe(idle);
        connect(factory);
        assertThat(logins).hasValue(1);
        idle.request(1);
        idle.block(DEADLINE);
        done(idle.getReceivedOnNext().get(0).close());

        assertThat(factory).isNotInstanceOf(Wrapped.class);
        assertThat(SluiceConnectionFactory.of(SluiceConfiguration.builder()
                        .url(Backend.H2.url().replace("r2dbc:", "r2dbc:pool:"))
                        .build()))
                .isInstanceOfSatisfying(
                        Wrapped.class, pooled -> assertThat(pooled.unwrap()).isInstanceOf(ConnectionPool.class));
    }
}
