package io.sluice.oconnector;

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
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.upTo;
import static io.sluice.testing.Queries.update;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.TransactionDefinition;
import io.sluice.bridge.Bridge;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Guards;
import io.sluice.testing.Peer;
import java.io.IOException;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.subscriber.TestSubscriber;

/** Round trips, and the promises that requests which wait in the bridge must keep. */
class PipeliningTest {
    private final FaultProxy proxy = FaultProxy.before(Backend.POSTGRES.url());
    private final Connection connection = connect(proxy.url() + "&maxBufferSize=256KiB&stallTimeout=200ms");
    private final Connection other = connect(Backend.POSTGRES.url());
    private final String table = Databases.uniqueName();
    private final int lock = table.hashCode();

    PipeliningTest() {
        update(other, "create table " + table + " (id int primary key, key serial)");
    }

    private Flux<Long> insert(int id) {
        return countsOf(execute(connection, "insert into " + table + " values (?)", id));
    }

    private List<Long> ids() {
        return all(longs(other, "select id from " + table + " order by id"));
    }

    private Statement twentySets(String sql) {
        Statement statement = connection.createStatement(sql).bind(0, 1);
        IntStream.rangeClosed(2, 20).forEach(id -> statement.add().bind(0, id));
        return statement;
    }

    /** Occupies the connection until {@link #unblock}. */
    private void block() {
        row(other, "select pg_advisory_lock(?)", lock);
        rows(connection, "select pg_advisory_xact_lock(?)", lock).subscribe();
    }

    private void unblock() {
        settled(proxy::requested);
        row(other, "select pg_advisory_unlock(?)", lock);
    }

    @Test
    void aLoginWithOptionsTakesOneTrip() throws IOException {
        FaultProxy fresh = FaultProxy.before(Backend.POSTGRES.url());

        assertThat(fresh.roundTripsOf(
                        Mono.from(ConnectionFactories.get(fresh.url() + "&schema=public&timeZone=Asia/Tokyo")
                                .create())))
                .isOne();
    }

    @Test
    void aBeginTakesNoTripOfItsOwn() throws IOException {
        assertThat(proxy.roundTripsOf(Flux.concat(
                        connection.beginTransaction(), insert(1), insert(2), connection.commitTransaction())))
                .isEqualTo(3);
        assertThat(proxy.roundTripsOf(Flux.concat(
                        connection.beginTransaction(),
                        Flux.range(3, 18).flatMap(this::insert),
                        connection.commitTransaction())))
                .isEqualTo(2);
        assertThat(proxy.roundTripsOf(Flux.concat(connection.beginTransaction(), connection.rollbackTransaction())))
                .isZero();
        assertThat(ids()).isEqualTo(upTo(20));
    }

    @Test
    void twentyQueriesSetsOrEntriesTakeOneTrip() throws IOException {
        Batch batch = connection.createBatch();
        IntStream.rangeClosed(21, 40).forEach(id -> batch.add("insert into " + table + " values (" + id + ")"));

        for (Flux<?> work : List.of(
                Flux.range(1, 20).flatMap(id -> rows(connection, "select ?", id)),
                rowsOf(twentySets("select ?").execute()),
                rowsOf(twentySets("insert into " + table + " values (?)")
                        .returnGeneratedValues("key")
                        .execute()),
                countsOf(batch.execute()))) {
            assertThat(proxy.roundTripsOf(
                            work.count().filter(count -> count == 20).single()))
                    .isOne();
        }
    }

    @Test
    void anOptionTurnsItOff() throws IOException {
        FaultProxy fresh = FaultProxy.before(Backend.POSTGRES.url());
        Connection plain = connect(fresh.url() + "&pipelining=false");

        assertThat(fresh.roundTripsOf(Flux.concat(
                        plain.beginTransaction(),
                        Flux.range(1, 2).flatMap(id -> rows(plain, "select ?", id)),
                        plain.commitTransaction())))
                .isEqualTo(4);
    }

    @Test
    void aRequestThatIsCancelledInTheBridgeDoesNotRunAndSparesItsNeighbours() {
        done(connection.beginTransaction());
        block();
        insert(1).subscribe();
        Disposable single = insert(2).subscribe();
        Disposable chain = rowsOf(twentySets("insert into " + table + " values (? + 100) returning id")
                        .execute())
                .subscribe();
        CompletableFuture<Void> last = insert(3).then().toFuture();
        settled(proxy::requested);

        single.dispose();
        chain.dispose();
        unblock();

        done(Mono.fromFuture(last));
        done(connection.commitTransaction());
        assertThat(ids()).containsExactly(1L, 3L);
    }

    @Test
    void nothingOfABatchRunsAfterAFailureAndAnotherStatementDoes() {
        Batch batch = connection.createBatch();
        Stream.of(1, 1, 2).forEach(id -> batch.add("insert into " + table + " values (" + id + ")"));

        assertFails(Flux.mergeDelayError(1, countsOf(batch.execute()), insert(3)))
                .isInstanceOf(R2dbcDataIntegrityViolationException.class);
        assertThat(ids()).containsExactly(1L, 3L);
    }

    /** The result is long enough to fill the buffer, and short enough for the bridge to get it all into the socket. */
    @Test
    void aStatementThatIsRefusedBehindUnreadRowsNeverRuns() throws IOException {
        TestSubscriber<Row> unread = TestSubscriber.builder().initialRequest(1).build();
        proxy.hold(true);
        rows(connection, "select generate_series(1, 4000), repeat('x', 100)").subscribe(unread);
        Mono<Void> behind = Mono.fromFuture(insert(1).then().toFuture());
        settled(proxy::requested);
        proxy.hold(false);

        assertFails(behind).hasMessageContaining("was not run");
        unread.request(Long.MAX_VALUE);
        done(insert(2));

        assertThat(unread.getReceivedOnNext()).hasSize(4000);
        assertThat(ids()).containsExactly(2L);
    }

    @Test
    void bothEndsCanWriteFarMoreThanTheSocketsHold() {
        String noise = Base64.getEncoder().encodeToString(new BigInteger(1_500_000, new Random(1)).toByteArray());
        Connection roomy = connect(proxy.url());

        assertThat(all(Flux.range(0, 100)
                        .flatMap(index -> rows(roomy, "select ?::text", noise))
                        .map(row -> noise.equals(row.get(0)))))
                .hasSize(100)
                .containsOnly(true);
    }

    @Test
    void optionsThatTheDatabaseRefusesFailAtTheBegin() {
        Connection duckDb = connect(
                Guards.closing(Bridge.builder().target("db", "jdbc:duckdb:").start())
                        .url());

        assertFails(duckDb.beginTransaction(new TransactionDefinition() {
                    @Override
                    public <T> T getAttribute(Option<T> option) {
                        return option.equals(LOCK_WAIT_TIMEOUT) ? option.cast(Duration.ofSeconds(1)) : null;
                    }
                }))
                .isInstanceOf(R2dbcException.class);
        assertThat(duckDb.isAutoCommit()).isTrue();
    }

    /** Our driver sends only a begin that it has seen succeed, so this speaks to the bridge itself. */
    @Test
    void noStatementRunsIfTheBeginThatTravelledWithItFails() throws IOException {
        Peer bridge = Peer.dial(
                Guards.closing(Bridge.builder().target("db", "jdbc:duckdb:").start())
                        .port());
        bridge.send("4f434f4e 01020000 03 00000005 026462 00 00");
        bridge.expect("00");
        bridge.read(bridge.readInt());
        bridge.send("04 00000002 8010 05 00000004 80 00 00 01");

        for (String request : List.of(
                "20 0000000c 00000008 73656c6563742031", "20 0000000c 00000008 73656c6563742031", "11 00000000")) {
            bridge.send(request);
            bridge.expect("10");
            assertThat(new String(bridge.read(bridge.readInt()), UTF_8))
                    .containsAnyOf("could not begin", "not committed");
        }
    }

    @Test
    void aQueryThatHasAlwaysBeenShortCanTurnOutEndlessOrFail() {
        String view = table + "_v";
        update(other, "create view " + view + " as select generate_series(1, 9000000000) n");
        IntFunction<Flux<Long>> first = count -> longs(
                connection, "select n + 0 / (1 - ?::bigint / 777) from " + view + " limit ?", count, (long) count);
        Runnable settle = () -> IntStream.range(0, 10)
                .forEach(run -> assertThat(all(first.apply(2))).isEqualTo(upTo(2)));

        settle.run();
        assertThat(all(first.apply(500))).isEqualTo(upTo(500));
        settle.run();
        assertThat(all(first.apply(Integer.MAX_VALUE).take(30_000))).isEqualTo(upTo(30_000));
        settle.run();
        assertFails(first.apply(777)).hasMessageContaining("division");
        settle.run();
        update(other, "drop view " + view + "; create view " + view + " as select generate_series(1, 500)::numeric n");
        assertThat(all(first.apply(500))).isEqualTo(upTo(500));
    }

    @Test
    void aTimeoutIsNotForgottenBehindResultsThatWereNotYetAskedFor() {
        done(connection.setStatementTimeout(Duration.ofMillis(300)));
        TestSubscriber<Result> results =
                TestSubscriber.builder().initialRequest(0).build();
        connection
                .createStatement("select pg_sleep(?)")
                .bind(0, 0)
                .add()
                .bind(0, 60)
                .execute()
                .subscribe(results);
        done(connection.setStatementTimeout(Duration.ZERO));

        results.request(2);

        results.block(DEADLINE);
        assertThat(results.expectTerminalError()).isInstanceOf(R2dbcTimeoutException.class);
    }
}
