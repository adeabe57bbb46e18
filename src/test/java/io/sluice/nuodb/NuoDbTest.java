package io.sluice.nuodb;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.update;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.TransactionDefinition;
import io.sluice.testing.Backend;
import io.sluice.testing.Certificates;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.NuoDbServer;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.sql.CallableStatement;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.subscriber.TestSubscriber;

class NuoDbTest {
    private static NuoDbServer server(int version) {
        Backend.NUODB.url();
        assumeTrue(System.getenv("SLUICE_NUODB_URL") == null, "these tests look inside the test server");
        return Guards.closing(new NuoDbServer(version, version >= 23 ? "AES-256-CTR" : "RC4"));
    }

    @ParameterizedTest
    @ValueSource(ints = {10, 11, 12, 15, 16, 17, 19, 20, 21, 23, 25})
    void eachDriverReadsWhatTheOtherWrote(int version) {
        NuoDbServer server = server(version);
        JdbcTemplate vendor = NuoDbServer.vendorJdbc(server.url());
        Connection connection = connect(server.url());
        String table = Databases.uniqueName();
        String insert = "insert into " + table + " values (?, ?, ?, ?, ?, ?, ?)";
        BigDecimal big = new BigDecimal("-" + "9".repeat(36) + ".25");
        Instant moment = Instant.parse("2024-07-01T12:00:00.123456Z");
        String text = "Zoë 😀".repeat(50);
        vendor.execute(
                "create table " + table
                        + " (id bigint, big numeric(38, 2), t varchar(999), d double precision, b boolean, seen timestamp(6), raw varbinary(9))");

        vendor.execute((ConnectionCallback<Void>) jdbc -> {
            jdbc.setAutoCommit(false);
            try (PreparedStatement batch = jdbc.prepareStatement(insert)) {
                for (long id = 1; id <= 600; id++) {
                    Object[] values = {id, big, text, 0.1, true, Timestamp.from(moment), new byte[] {0, -1}};
                    for (int index = 0; index < values.length; index++) {
                        batch.setObject(index + 1, values[index]);
                    }
                    batch.addBatch();
                }
                assertThat(batch.executeBatch()).hasSize(600).containsOnly(1);
            }
            jdbc.commit();
            return null;
        });
        update(connection, insert, 601, big, text, 0.1, true, moment, new byte[] {0, -1});

        assertThat(all(rows(connection, "select * from " + table)))
                .hasSize(601)
                .extracting(row ->
                        List.of(row.get(1), row.get(2), row.get(3), row.get(4), row.get(5, Instant.class), row.get(6)))
                .containsOnly(List.of(big, text, 0.1, true, moment, ByteBuffer.wrap(new byte[] {0, -1})));
        assertThat(vendor.query(
                        "select * from " + table + " where id > ?",
                        (row, index) -> List.<Object>of(
                                row.getBigDecimal(2),
                                row.getString(3),
                                row.getDouble(4),
                                row.getBoolean(5),
                                row.getTimestamp(6).toInstant(),
                                hex(row.getBytes(7))),
                        0))
                .hasSize(601)
                .containsOnly(List.of(big, text, 0.1, true, moment, "00ff"));
    }

    @Test
    void connectionPropertiesReachTheAdminAndTheEngine() {
        NuoDbServer server = server(25);
        LoopbackServer admin = LoopbackServer.scripted(peer -> assertThat(new String(peer.read(peer.readInt()), UTF_8))
                .contains(
                        " LBQuery=\"first(label(zone &quot;a&quot;))\"",
                        " PreferInternalAddress=\"true\"",
                        " LBTag=\"t\""));
        String properties = "LBQuery=first(label(zone%20%22a%22))&PreferInternalAddress=true&options=LBTag=t";

        assertFails(ConnectionFactories.get("r2dbc:nuodb://u:p@" + admin.address() + "/db?" + properties)
                .create());
        admin.verify();
        connect(server.directUrl() + "&" + properties);

        assertThat(server.lastLogin())
                .containsSubsequence(
                        "LBQuery", "first(label(zone \"a\"))", "LBTag", "t", "PreferInternalAddress", "true");
    }

    @Test
    void demandDrivesNextAndNoHandleStaysOpen() {
        NuoDbServer server = server(25);
        Connection connection = connect(server.url() + "&preparedStatementCacheQueries=0");
        server.takeMessages();
        TestSubscriber<Object> subscriber =
                TestSubscriber.builder().initialRequest(1).build();
        done(Mono.from(connection
                        .createStatement(Backend.NUODB.manyNumbers())
                        .fetchSize(10)
                        .execute()))
                .map(row -> row)
                .subscribe(subscriber);
        List<Integer> seen = new ArrayList<>();
        LongSupplier nexts = () -> {
            seen.addAll(server.takeMessages());
            return Collections.frequency(seen, 27);
        };

        assertThat(settled(nexts)).isOne();
        subscriber.request(20);
        assertThat(settled(nexts)).isEqualTo(3);
        subscriber.cancel();
        assertFails(rows(connection, "select 1 / (x - ?) from sluice_numbers", 900));
        assertFails(rows(connection, "select cast(? as int) from dual", "text"));
        Backend.NUODB.assertAnswers(connection);
        eventually(() -> assertThat(server.openHandles()).isZero());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
    int          | 7                 | varchar(9)   | '007'                           | 007
    int          | 7                 | bigint       | 5000000000                      | 5000000000
    smallint     | 7                 | int          | 70000                           | 70000
    int          | 7                 | numeric(9,2) | 7.75                            | 7.75
    numeric(9,4) | 7                 | numeric(9,1) | 7.5                             | 7.5
    varchar(9)   | '1'               | boolean      | true                            | true
    date         | date '2024-01-02' | timestamp    | timestamp '2024-01-02 10:11:12' | 2024-01-02T10:11:12
    """)
    void aColumnThatAnotherConnectionAltersIsReadWithItsNewType(
            String oldType, String oldValue, String newType, String newValue, String expected) {
        NuoDbServer server = server(25);
        Connection connection = connect(server.url());
        JdbcTemplate vendor = NuoDbServer.vendorJdbc(server.directUrl());
        String table = Databases.uniqueName();
        String query = "select v from " + table + " where id = ?";
        vendor.execute("create table " + table + " (id int, v " + oldType + ")");
        vendor.execute("insert into " + table + " values (1, " + oldValue + ")");
        row(connection, query, 1);
        vendor.execute("alter table " + table + " alter column v " + newType);
        vendor.execute("update " + table + " set v = " + newValue);

        assertThat(row(connection, query, 1).get(0))
                .hasToString(expected)
                .isEqualTo(row(connect(server.url()), query, 1).get(0));
        server.takeMessages();
        row(connection, query, 1);
        assertThat(server.takeMessages()).contains(23).doesNotContain(26);
    }

    @Test
    void aColumnTakesTheTypeOfEachRunsParameter() {
        Connection connection = connect(server(25).url());

        for (Object value : List.of(1L, "007", true, new BigDecimal("1.50"), 2L, 0.5, LocalDate.of(2024, 1, 2))) {
            assertThat(row(connection, "select ? p from dual", value).get(0)).isEqualTo(value);
        }
    }

    @Test
    void aColumnThatWasNullTakesATypeLater() {
        Connection connection = connect(server(25).url());
        String query = "select ? p from dual";
        LocalDateTime moment = LocalDateTime.of(2024, 1, 2, 3, 4, 5);
        all(rowsOf(connection.createStatement(query).bindNull(0, String.class).execute()));

        assertThat(row(connection, query, moment).get(0)).isEqualTo(moment);
    }

    @Test
    void aNewTypeIsNoticedInALaterBatch() {
        NuoDbServer server = server(25);
        Connection connection = connect(server.url() + "&fetchSize=2");
        JdbcTemplate vendor = NuoDbServer.vendorJdbc(server.directUrl());
        String table = Databases.uniqueName();
        String query = "select v from " + table + " where id > ? order by id";
        vendor.execute("create table " + table + " as select x id, cast(null as int) v from system_range(1, 4)");
        all(rows(connection, query, 0));
        vendor.execute("alter table " + table + " alter column v varchar(9)");
        vendor.execute("update " + table + " set v = '007' where id > 2");

        assertThat(all(rows(connection, query, 0).map(row -> "" + row.get(0, String.class))))
                .containsExactly("null", "null", "007", "007");
    }

    @Test
    void labelsMayFillTheFirstBatchAndLeaveNoRoomForARow() {
        NuoDbServer server = server(25);
        Connection connection = connect(server.url());
        String query = IntStream.range(0, 500)
                .mapToObj(column -> "x c" + column + "_".repeat(220))
                .collect(Collectors.joining(", ", "select ", " from system_range(1, 3)"));

        assertThat(all(longs(connection, query))).containsExactly(1L, 2L, 3L);
        assertThat(server.takeMessages()).containsOnlyOnce(27);
        assertThat(NuoDbServer.vendorJdbc(server.directUrl()).query(query, (row, number) -> row.getLong(1)))
                .containsExactly(1L, 2L, 3L);
    }

    @Test
    void aBatchOfRowsThatNeverComesIsKilled() {
        Connection connection = connect(server(25).url());

        assertThat(all(rowsOf(connection
                                .createStatement(
                                        "select x from system_range(1, 9000000000000) where mod(x, 9000000000000) <= 20")
                                .fetchSize(10)
                                .execute())
                        .take(12)))
                .hasSize(12);
        Backend.NUODB.assertAnswers(connection);
    }

    @Test
    void theCacheIsBounded() {
        NuoDbServer server = server(25);
        Connection connection = connect(server.url() + "&preparedStatementCacheQueries=2");

        Stream.of(1, 2, 1, 3, 1, 2)
                .forEach(number -> row(connection, "select cast(? as int) + " + number + " from dual", 0));

        assertThat(Collections.frequency(server.takeMessages(), 9)).isEqualTo(4);
        eventually(() -> assertThat(server.openHandles()).isEqualTo(2));
    }

    @Test
    void aCallsResultsAllArriveAndATransactionsOptionsEndWithIt() {
        NuoDbServer server = server(27);
        Connection connection = connect(server.url());
        String table = Backend.NUODB.newTable(connection);
        assertThat(all(longs(connection, "call 7"))).containsExactly(7L, 7L);
        isValid(connection);
        server.takeMessages();

        done(connection.beginTransaction(new TransactionDefinition() {
            @Override
            public <T> T getAttribute(Option<T> option) {
                return option.cast(Map.of(ISOLATION_LEVEL, IsolationLevel.SERIALIZABLE, READ_ONLY, true)
                        .get(option));
            }
        }));
        assertFails(countsOf(execute(connection, Backend.NUODB.insert(table), 1)))
                .isInstanceOf(R2dbcPermissionDeniedException.class);
        done(connection.rollbackTransaction());

        assertThat(server.takeMessages()).containsExactly(64, 62, 60, 9, 22, 15, 8, 60, 62, 64);
        assertThat(update(connection, Backend.NUODB.insert(table), 1)).isOne();
        assertFails(connection.beginTransaction(IsolationLevel.READ_UNCOMMITTED))
                .isInstanceOf(UnsupportedOperationException.class);
    }

    @Test
    void aServerWithoutKillKeepsTheTimeoutItself() {
        Connection connection = connect(server(12).url() + "&statementTimeout=900ms");

        assertFails(rows(connection, Backend.NUODB.endless("late"))).isInstanceOf(R2dbcTimeoutException.class);
        assertThat(isValid(connection)).isTrue();
    }

    @Test
    void anAdminThatFailsIsPassedOverAndItsRefusalIsShown() {
        String url = server(25).url();

        Backend.NUODB.assertAnswers(connect(
                url.replace("@", "@" + LoopbackServer.scripted(peer -> {}).address() + ",")));
        assertFails(ConnectionFactories.get(url.replace("/test", "/a%22%20Database=%22test"))
                        .create())
                .hasMessageContaining("no such database");
        assertThatThrownBy(() -> Admin.engineIn("<!DOCTYPE a [<!ENTITY b 'c'>]><Cloud Address='&b;' Port='1'/>"))
                .hasMessageContaining("not XML");
    }

    @ParameterizedTest
    @ValueSource(strings = {"None", "RC4"})
    void aCipherIsUsedOnlyIfItWasOffered(String cipher) {
        String url = Guards.closing(new NuoDbServer(25, cipher)).url();

        assertFails(ConnectionFactories.get(url + (cipher.equals("None") ? "" : "&ciphers=AES-256-CTR"))
                        .create())
                .hasMessageContaining("does not offer");
        Backend.NUODB.assertAnswers(connect(url + "&ciphers=" + cipher));
    }

    @Test
    void insideTlsThePasswordTakesThePlaceOfSrp() {
        Certificates tls = Certificates.of("localhost");
        String url = Guards.closing(new NuoDbServer(25, "None", tls)).url() + "&sslRootCert=" + tls.pem();

        Backend.NUODB.assertAnswers(connect(url));
        assertFails(ConnectionFactories.get(url.replace(Databases.PASSWORD, "wrong"))
                        .create())
                .isInstanceOf(R2dbcPermissionDeniedException.class);
    }

    @Test
    void localTimesAreInTheConnectionsZone() {
        Connection connection = connect(server(25).url() + "&timeZone=America/New_York");
        LocalDateTime noon = LocalDateTime.of(2024, 7, 1, 12, 0);

        Row row = row(
                connection,
                "select cast(? as timestamp), cast(? as time), cast(? as date) from dual",
                noon,
                LocalTime.of(23, 0),
                LocalDate.of(1400, 3, 1));

        assertThat(List.of(row.get(0), row.get(0, Instant.class), row.get(1), row.get(2)))
                .containsExactly(
                        noon, Instant.parse("2024-07-01T16:00:00Z"), LocalTime.of(23, 0), LocalDate.of(1400, 3, 1));
        for (Object lost : List.of(
                LocalDateTime.of(2024, 3, 10, 2, 30),
                LocalDate.of(1582, 10, 10),
                noon.withYear(9000).withNano(1))) {
            assertFails(rows(connection, "select :a from dual", lost)).hasMessageContaining("Cannot bind parameter a");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {12, 25})
    void aProcedureIsCalledAsTheVendorsDriverCallsIt(int version) {
        NuoDbServer server = server(version);
        String call = "call twice(?, ?, ?)";
        List<Object> vendorRead = NuoDbServer.vendorJdbc(server.url()).execute(call, (CallableStatement jdbc) -> {
            jdbc.setInt(1, 21);
            jdbc.setString(2, "a");
            jdbc.registerOutParameter(2, Types.VARCHAR);
            jdbc.registerOutParameter(3, Types.INTEGER);
            jdbc.execute();
            List<Object> read = new ArrayList<>(List.of(jdbc.getString(2), jdbc.getInt(3)));
            do {
                ResultSet rows = jdbc.getResultSet();
                rows.next();
                read.add(rows.getInt(1));
            } while (jdbc.getMoreResults());
            return read;
        });
        List<Object> vendorSent = server.lastCall;

        List<Object> read =
                all(execute(connect(server.url()), call, 21, Parameters.inOut("a"), Parameters.out(Integer.class))
                        .concatMap(result -> result.map(values ->
                                values instanceof Row ? List.of(values.get(0)) : List.of(values.get(0), values.get(1))))
                        .concatMapIterable(values -> values));

        assertThat(read).isEqualTo(vendorRead).containsExactly("aa", 42, 21, 21);
        assertThat(server.lastCall).isNotSameAs(vendorSent).isEqualTo(vendorSent);
    }

    @Test
    void nothingTakesMoreRoundTripsThanWithTheVendorsDriver() {
        NuoDbServer server = server(25);
        Connection connection = connect(server.url());
        String table = Backend.NUODB.newTable(connection);
        String query = "select x from sluice_numbers where x = ?";
        String insert = "insert into " + table + " values (?)";
        LongSupplier trips = () -> server.takeMessages().stream()
                .filter(id -> !Set.of(15, 28, 60, 62).contains(id))
                .count();
        List<Long> vendor = NuoDbServer.vendorJdbc(server.url()).execute((ConnectionCallback<List<Long>>) jdbc -> {
            server.takeMessages();
            PreparedStatement select = jdbc.prepareStatement(query);
            for (int run = 0; run < 5; run++) {
                select.setInt(1, 1);
                ResultSet rows = select.executeQuery();
                rows.next();
                rows.getObject(1);
            }
            long queries = trips.getAsLong();
            jdbc.setAutoCommit(false);
            PreparedStatement batch = jdbc.prepareStatement(insert);
            for (int id = 1; id <= 2; id++) {
                batch.setInt(1, id);
                batch.addBatch();
            }
            batch.executeBatch();
            jdbc.commit();
            return List.of(queries, trips.getAsLong());
        });
        server.takeMessages();

        IntStream.range(0, 5).forEach(run -> row(connection, query, 1));
        assertThat(trips.getAsLong()).isEqualTo(7).isLessThanOrEqualTo(vendor.get(0));
        done(Flux.concat(
                connection.beginTransaction(),
                countsOf(connection
                        .createStatement(insert)
                        .bind(0, 3)
                        .add()
                        .bind(0, 4)
                        .execute()),
                connection.commitTransaction()));
        assertThat(trips.getAsLong()).isEqualTo(3).isLessThanOrEqualTo(vendor.get(1));
    }

    @Test
    void aTransactionThatSqlBeganIsCommittedByTheApi() {
        Connection connection = connect(server(25).url());
        String table = Backend.NUODB.newTable(connection);
        update(connection, "start transaction");
        update(connection, Backend.NUODB.insert(table), 1);
        assertThat(connection.isAutoCommit()).isFalse();

        done(connection.commitTransaction());

        assertThat(connection.isAutoCommit()).isTrue();
        assertThat(all(longs(connect(Backend.NUODB.url()), Backend.NUODB.ids(table))))
                .containsExactly(1L);
    }

    @Test
    void aZoneThatTheServerAnnouncesHoldsForTheNextStatementOfItsText() {
        Row row = row(
                connect(server(25).url()),
                "set time zone 'Asia/Tokyo'; select cast(? as timestamp) from dual",
                LocalDateTime.of(2024, 7, 1, 12, 0));

        assertThat(row.get(0, Instant.class)).isEqualTo("2024-07-01T03:00:00Z");
    }

    @Test
    void anUpsertReturnsItsKeys() {
        Connection connection = connect(server(25).url());
        String table = Databases.uniqueName();
        update(connection, "create table " + table + " (id bigint generated by default as identity, n int)");

        assertThat(all(rowsOf(connection
                                .createStatement("upsert into " + table + " (n) values (?)")
                                .bind(0, 5)
                                .returnGeneratedValues("ID")
                                .execute())
                        .map(row -> row.get(0, Long.class))))
                .containsExactly(1L);
    }

    @Test
    void theApplicationsNameReachesTheServer() {
        NuoDbServer server = server(27);
        connect(server.url() + "&applicationName=orders");
        assertThat(server.lastLogin()).containsSequence("clientInfo", "orders");
    }
}
