package io.sluice.monodb;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.update;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.SluiceClient;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.fourd.api.FourDCommands;
import io.sluice.monodb.api.GeoPoint;
import io.sluice.monodb.api.MonoDbCommands;
import io.sluice.monodb.api.Reference;
import io.sluice.sql.ParsedSql;
import io.sluice.testing.Certificates;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.MonoDbServer;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

class MonoDbTest {
    private final MonoDbServer server = Guards.closing(new MonoDbServer());

    private static Connection scripted(LoopbackServer.Conversation script) {
        return connect("r2dbc:monodb://"
                + LoopbackServer.scripted(peer -> {
                            peer.send(MonoDbServer.response(
                                    MonoDbServer.nextRequest(peer).getInt(4), "0100000000"));
                            script.run(peer);
                        })
                        .address()
                + "?pipelining=true");
    }

    private static String updated(int id, long count) {
        return MonoDbServer.response(id, "0503" + MonoDbServer.int64(count) + MonoDbServer.int64(0));
    }

    @Test
    void readsArePipelinedAndACancelledReplyIsDropped() {
        CompletableFuture<Void> allArrived = new CompletableFuture<>();
        CompletableFuture<Void> cancelled = new CompletableFuture<>();
        Connection connection = scripted(peer -> {
            List<Integer> ids = new ArrayList<>();
            while (ids.size() < 3) {
                ids.add(MonoDbServer.nextRequest(peer).getInt(4));
            }
            allArrived.complete(null);
            cancelled.join();
            peer.send(updated(ids.get(0), 1) + updated(ids.get(1), 2) + updated(ids.get(2), 3));
            MonoDbServer.nextRequest(peer);
        });
        List<CompletableFuture<Long>> counts = IntStream.range(0, 3)
                .mapToObj(index ->
                        countsOf(execute(connection, "count from t")).single().toFuture())
                .toList();

        done(Mono.fromFuture(allArrived));
        counts.get(1).cancel(true);
        cancelled.complete(null);

        assertThat(List.of(counts.get(0).join(), counts.get(2).join())).containsExactly(1L, 3L);
    }

    @Test
    void aReplyWithAnotherIdClosesTheConnection() {
        Connection connection = scripted(peer -> {
            peer.send(updated(MonoDbServer.nextRequest(peer).getInt(4) + 1, 1));
            peer.drain();
        });

        assertFails(rows(connection, "get from t"))
                .isInstanceOf(R2dbcNonTransientResourceException.class)
                .hasMessageContaining("correlation id");
        assertThat(isValid(connection)).isFalse();
    }

    @Test
    void theShutdownTextIsNoFrame() {
        Connection connection = scripted(peer -> {
            MonoDbServer.nextRequest(peer);
            peer.send("SERVER SHUTDOWN\n".getBytes(US_ASCII));
            peer.drain();
        });

        assertFails(rows(connection, "get from t")).hasMessageContaining("shutting down");
    }

    static Stream<Arguments> whatWouldDoHarmIsCaughtBeforeSending() {
        List<Object> loop = new ArrayList<>();
        loop.add(loop);
        return Stream.of(
                arguments("commit", List.of(), "transaction methods"),
                arguments("get id from d take 1commit", List.of(), "transaction methods"),
                arguments("get from t where s = '", List.of(), "closing quote"),
                arguments("get from t where s = \"a\\\"", List.of(), "closing quote"),
                arguments("remove from t where id = $1", List.of((1L << 53) + 1), "x >= $1 and x <= $1"),
                arguments("change t where a > 1 and ($1) != id n = 1", List.of(1L << 53), "as doubles"),
                arguments("remove from users where expires <= now()", List.of(), "store it as a number"),
                arguments("remove from users where a = 1 and (now() - 1 > expires)", List.of(), "store it as a number"),
                arguments("get from t where age > $1", List.of(Parameters.in(Long.class)), "only numbers"),
                arguments("get from t where $1 = null or id = $1", List.of(1L << 53), "as doubles"),
                arguments("get from t where r = $1", List.of(new Reference("u", 1L << 53)), "as doubles"),
                arguments("remove from t where\n  tenant = 1\n  id = $1", List.of(1L << 53), "as doubles"),
                arguments(
                        "remove from t where\r\n\ta = 1\r\n\r\n// b\r\n    id = 9007199254740993",
                        List.of(),
                        "as doubles"),
                arguments("remove from t where\n  a < 1\n  (b = 2) id = $1", List.of(1L << 53), "as doubles"),
                arguments("remove from t where meta . id = $1", List.of(1L << 53), "as doubles"),
                arguments("remove from t where id >= $1 + 1", List.of(1L << 53), "arithmetic"),
                arguments("remove from t where id - 1 >= $1", List.of(1L << 53), "arithmetic"),
                arguments("remove from t where abs(id) >= $1", List.of(1L << 53), "function"),
                arguments("remove from t where id > 9223372036854775808", List.of(), "as 0"),
                arguments("remove from t where id = 9223372036854775808", List.of(), "as 0"),
                arguments("put into t id = 99999999999999999999", List.of(), "as 0"),
                arguments("remove from t where !(id = 1)", List.of(), "U+0021"),
                arguments("change t where a = 1 && b = 2", List.of(), "U+0026"),
                arguments("put into t id = 1, café = 2", List.of(), "U+00E9"),
                arguments("remove from t where id = −5", List.of(), "MINUS SIGN"),
                arguments("get id from d take 1écommit", List.of(), "U+00E9"),
                arguments("get from t where ($1) < added", List.of(Instant.EPOCH), "only numbers"),
                arguments("get from t where id = 9007199254740993.0", List.of(), "as doubles"),
                arguments("put into t password = 'a'\nrollback", List.of(), "transaction methods"),
                arguments("get from t where a = $1 and b = $2", List.of(1), "2 is not bound"),
                arguments("get from t where a = $name", List.of(), "name is not bound"),
                arguments("get from t where added >= $1", List.of(Instant.EPOCH), "only numbers"),
                arguments("put into t a = $1", List.of(List.of(Instant.EPOCH.minusMillis(1))), "before 1970"),
                arguments("put into t a = $1", List.of(LocalDate.MAX), "year"),
                arguments("put into t a = $1", List.of("\uD83D"), "surrogate"),
                arguments("put into t a = $1", List.of(new BigDecimal("0.12345678901234567890")), "lose digits"),
                arguments("put into t a = $1", List.of(org.junit.jupiter.api.Named.of("a loop", loop)), "nested"));
    }

    @ParameterizedTest(name = "{0} {2}")
    @MethodSource
    void whatWouldDoHarmIsCaughtBeforeSending(String text, List<Object> values, String cause) {
        FaultProxy proxy = FaultProxy.before(server.url());
        Connection connection = connect(proxy.url());
        long before = settled(proxy::requested);

        assertFails(execute(
                        connection,
                        text,
                        values.stream()
                                .map(value -> value instanceof Named<?> named ? named.getPayload() : value)
                                .toArray()))
                .hasMessageContaining(cause);
        assertThat(proxy.requested()).isEqualTo(before);
    }

    @Test
    void stringsAndCommentsHoldNoMarker() {
        assertThat(ParsedSql.parse(
                                "get from t where a = \"\\\" $1\" and b = '\\\\' // $2\n and c = $3 -- :d", Mql.SYNTAX)
                        .names())
                .containsExactly("3", "d");
    }

    @Test
    void rowsOfDifferentShapesCarryTheirOwnMetadata() {
        SluiceClient db = SluiceClient.connect(server.url());
        done(db.sql("make table notes").update());
        done(db.sql("put into notes id = 1, tags = :tags\nput into notes id = 2, ID = 'upper', meta = :meta")
                .bind("tags", List.of("a", 1))
                .bind("meta", Map.of("at", new GeoPoint(1, 2)))
                .update());

        List<Row> rows = all(db.sql("get from notes").rows());

        assertThat(rows)
                .extracting(row -> row.getMetadata().getColumnMetadatas().size())
                .containsExactly(2, 3);
        assertThat(rows.get(0).get("tags")).isEqualTo(List.of("a", 1));
        assertThat(List.of(
                        rows.get(1).get("id", Integer.class),
                        rows.get(1).get("ID"),
                        rows.get(1).get("meta")))
                .containsExactly(2, "upper", Map.of("at", new GeoPoint(1, 2)));
    }

    @Test
    void aBatchWorksWhereTheServersOwnIsNotImplemented() {
        Connection connection = connect(server.url());

        assertFails(MonoDbCommands.of(connection).batch(List.of())).hasMessageContaining("not yet implemented");
        assertThat(all(countsOf(connection
                        .createBatch()
                        .add("make table t")
                        .add("put into t id = 1")
                        .execute())))
                .containsExactly(0L, 1L);
        assertFails(rows(connection, "get from nothing")).isInstanceOf(R2dbcBadGrammarException.class);
        assertThatThrownBy(() -> FourDCommands.of(connection)).hasMessageContaining("MonoDB has no FourDCommands");
    }

    @Test
    void aTokenLogsInAnotherConnectionAndClosingRollsBack() {
        ConnectionPool pool =
                new ConnectionPool(ConnectionPoolConfiguration.builder(ConnectionFactories.get(server.url()))
                        .initialSize(0)
                        .build());
        String token = MonoDbCommands.of(connect(pool)).token().orElseThrow();
        Connection connection = connect(server.url().replaceFirst("//.*@", "//:" + token + "@"));
        done(connection.beginTransaction());
        done(connection.beginTransaction());

        done(connection.close());

        assertThat(server.openTransactions()).isZero();
    }

    @Test
    void tlsStartsWithTheFirstByte() {
        String url = Guards.closing(new MonoDbServer(
                        Certificates.of("localhost").serverContext().getServerSocketFactory()))
                .url();

        assertThat(isValid(connect(url + "?sslMode=require"))).isTrue();
    }

    @Test
    void aLoginByCertificateHasNoPayload() {
        LoopbackServer secured = Guards.closing(new LoopbackServer(
                Certificates.of("localhost").serverContext().getServerSocketFactory(), peer -> {
                    peer.send(
                            MonoDbServer.response(MonoDbServer.nextRequest(peer).getInt(4), "0100000000"));
                    ByteBuffer login = MonoDbServer.nextRequest(peer);
                    peer.send(MonoDbServer.response(
                            login.getInt(4), "03" + MonoDbServer.string("No certificates here") + "00"));
                    assertThat(List.of(login.limit(), (int) login.get(8))).containsExactly(9, 3);
                }));

        assertFails(ConnectionFactories.get(
                                "r2dbc:monodb://" + secured.address() + "?sslMode=require&loginMethod=certificate")
                        .create())
                .isInstanceOf(R2dbcPermissionDeniedException.class);
        secured.verify();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "change t where id >= $1 and id <= $1 other = $1, commit = 9007199254740993 // '",
                "change t where\n  a.id >= $1\n  (a.id <= ($1))\nother = $1",
                "change t where (id < $1 or id > 9223372036854775807) and n + 1 = 2\n  other = $1",
                "\uFEFFput\u00A0into `t` name = 'Zoë!', id = $1 // é & !",
                "get from t where refs has $1 or refs has 9007199254740993",
                "change t where $1 = null or age > $1 seen = now()",
                "get from t where mass = 602000000000000000000000.0",
                "get span.begin from t where a != 1 take 18446744073709551615"
            })
    void whatTheServerReadsRightlyPasses(String text) {
        assertThatCode(() -> new MqlGuard(text).check(1, Long.MAX_VALUE)).doesNotThrowAnyException();
    }

    @Test
    void aFunctionsArgumentIsNotWhatIsOrdered() {
        assertThatCode(() -> new MqlGuard("get from t where len($1) > n").check(1, List.of(1)))
                .doesNotThrowAnyException();
    }

    @Test
    void aNullMaySwitchAFilterOffAndAListKeepsLargeIntegers() {
        assertThatCode(() -> new MqlGuard("get from t where $1 = null or age > $1").check(1, null))
                .doesNotThrowAnyException();
        assertThatCode(() -> new MqlGuard("get from t where ids = $1").check(1, List.of(Map.of("id", Long.MAX_VALUE))))
                .doesNotThrowAnyException();
    }

    @Test
    void readsAreNotPipelinedByDefault() {
        assertThat(SluiceConfiguration.builder().url(server.url()).build().get(Settings.PIPELINING))
                .isFalse();
    }

    record Tag(String name, Optional<Long> weight) {}

    record Note(Tag main, List<Tag> tags, Optional<Tag> other, OptionalInt pages, Map<String, List<Tag>> groups) {}

    @Test
    void objectFieldsFillNestedRecordsAndMissingOnesAreEmpty() {
        SluiceClient client = SluiceClient.of(ConnectionFactories.get(server.url()));
        done(client.sql("make table notes\n  as document").update());
        done(client.sql("put into notes id = 1, main = $1, tags = $2, groups = $3")
                .bind(2, Map.of("g", List.of(Map.of("name", "c"))))
                .bind(0, Map.of("name", "a", "weight", 2))
                .bind(1, List.of(Map.of("name", "b")))
                .update());

        assertThat(done(client.sql("get from notes").one(Note.class)))
                .isEqualTo(new Note(
                        new Tag("a", Optional.of(2L)),
                        List.of(new Tag("b", Optional.empty())),
                        Optional.empty(),
                        OptionalInt.empty(),
                        Map.of("g", List.of(new Tag("c", Optional.empty())))));
    }

    @Test
    void aLongTextIsReadOnce() {
        assertThatThrownBy(() -> new MqlGuard("put into t s = \"" + "\\\"".repeat(500_000)))
                .hasMessageContaining("closing quote");
        assertThatThrownBy(() -> new MqlGuard("get from t where " + "on = 1 or ".repeat(100_000) + "id = $1")
                        .check(1, Long.MAX_VALUE))
                .hasMessageContaining("as doubles");
    }

    @ParameterizedTest
    @ValueSource(strings = {"1234567890123456770.00", "1E+18", "-9007199254740993.0"})
    void aLargeWholeDecimalStaysWhole(String digits) {
        Connection connection = connect(server.url());
        BigDecimal number = new BigDecimal(digits);
        update(connection, "make table t");
        update(connection, "put into t id = $1", number);

        assertThat(row(connection, "get from t").get("id")).isEqualTo(number.longValueExact());
    }

    @Test
    void aWriteIsNeverSentAheadSoOneThatIsGivenUpDoesNotRun() throws IOException {
        FaultProxy proxy = FaultProxy.before(server.url());
        Connection connection = connect(proxy.url());
        update(connection, "make table t");
        proxy.failAfter(0, FaultProxy.Fault.STALL);
        rows(connection, "get from t").onErrorComplete().subscribe();
        long before = settled(proxy::requested);

        assertFails(execute(connection, "put into t id = 1").timeout(Duration.ofMillis(100)))
                .isInstanceOf(TimeoutException.class);

        assertThat(settled(proxy::requested)).isEqualTo(before);
        proxy.failNow(FaultProxy.Fault.CLOSE);
    }

    @Test
    void aServerThatStopsSaysSoToAnIdleConnection() {
        Connection connection = connect(server.url());

        server.shutDown();

        eventually(() ->
                assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse());
        assertFails(rows(connection, "get from t")).hasMessageContaining("shut down");
    }

    @Test
    void nullsMakeNoNewShapesAndArraysAreLists() {
        Connection connection = connect(server.url());
        update(connection, "make table t");
        for (int id = 7; id >= 0; id--) {
            Statement put = connection.createStatement("put into t id = " + (7 - id) + ", a = $1, b = $2, c = $3");
            for (int field = 0; field < 3; field++) {
                put = (id >> field & 1) == 0 ? put.bindNull(field, List.class) : put.bind(field, new int[] {id});
            }
            done(countsOf(put.execute()));
        }
        update(connection, "put into t id = 8, a = $1", List.of());
        update(connection, "put into t id = 9, a = $1, b = $1, c = $2", List.of(), Parameters.in(List.class));

        List<Row> rows = all(rows(connection, "get from t"));

        assertThat(rows.stream().map(Row::getMetadata).distinct()).hasSize(2);
        assertThat(rows.get(0).get("a", int[].class)).containsExactly(7);
    }
}
