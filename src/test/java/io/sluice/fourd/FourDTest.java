package io.sluice.fourd;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.settled;
import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Queries.update;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.ColumnMetadata;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.Row;
import io.sluice.fourd.api.FourDCommands;
import io.sluice.fourd.api.FourDCommands.Delete;
import io.sluice.fourd.api.FourDCommands.Insert;
import io.sluice.fourd.api.FourDCommands.Update;
import io.sluice.sql.ParsedSql;
import io.sluice.testing.Certificates;
import io.sluice.testing.Databases;
import io.sluice.testing.FourDServer;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.subscriber.TestSubscriber;

class FourDTest {
    private final FourDServer server = Guards.closing(new FourDServer());
    private final Connection connection = connect(server.url());
    private final String table = Databases.uniqueName();

    @Test
    void demandDrivesFetchAndEveryStatementIsClosed() {
        TestSubscriber<Object> subscriber =
                TestSubscriber.builder().initialRequest(1).build();
        done(Mono.from(connection
                        .createStatement("select (x) from system_range(1, 5000)")
                        .fetchSize(10)
                        .execute()))
                .map(row -> row)
                .subscribe(subscriber);
        List<String> seen = new ArrayList<>();
        LongSupplier fetches = () -> {
            seen.addAll(server.takeCommands());
            return Collections.frequency(seen, "FETCH-RESULT");
        };

        assertThat(settled(fetches)).isOne();
        subscriber.request(20);
        assertThat(settled(fetches)).isEqualTo(3);
        subscriber.cancel();
        assertFails(rows(connection, "select 1 / (x - 150) from system_range(1, 300)"))
                .isInstanceOf(R2dbcDataIntegrityViolationException.class);
        assertThat(isValid(connection)).isTrue();
        assertThat(server.openStatements()).isZero();
    }

    @Test
    void valuesAndNamesSurvive() {
        List<Object> values = List.of(
                true,
                new BigDecimal("-20000.305"),
                "a\r\n\r\n1 QUIT 😀",
                LocalDateTime.parse("2024-02-29T13:45:30.123"),
                LocalTime.NOON,
                ByteBuffer.wrap(unhex("0d0a0d0a")));

        Row row = row(
                connection,
                "select cast(? as boolean) \"a]: ?é\", cast(? as numeric(9, 3)), cast(? as varchar), cast(? as timestamp), cast(? as time), cast(? as varbinary) -- \r\n\r\n",
                values.toArray());

        assertThat(IntStream.range(0, values.size())
                        .<Object>mapToObj(index -> index == 4 ? row.get(index, LocalTime.class) : row.get(index)))
                .isEqualTo(values);
        assertThat(row.get("a]: ?é")).isEqualTo(true);
        assertThat(ParsedSql.parse("select [a:b]]?], :c", FourDProtocol.SYNTAX).names())
                .containsExactly("c");
        assertFails(rows(connection, "select :a", LocalTime.MAX)).hasMessageContaining("milliseconds");
    }

    /** Answers each request with a count, or with an error if its statement holds the word, and notes the heads. */
    private static Connection answering(List<String> heads, String options, String failing) {
        LoopbackServer scripted = LoopbackServer.scripted(peer -> {
            while (true) {
                String head = FourDServer.readHead(peer);
                Matcher statement = Pattern.compile("STATEMENT-BASE64:(\\S+)").matcher(head);
                String sql = statement.find() ? new String(Base64.getDecoder().decode(statement.group(1)), UTF_8) : "";
                heads.add(sql + "|" + head);
                String id = head.substring(0, head.indexOf(' '));
                String reply = sql.contains(failing)
                        ? " ERROR\r\nError-Code:1134\r\n\r\n"
                        : sql.isEmpty()
                                ? " OK\r\n\r\n"
                                : " OK\r\nStatement-ID:1\r\nResult-Type:Update-Count\r\n\r\n\2\0\0\0\0\0\0\0";
                peer.send((id + reply).getBytes(UTF_8));
            }
        });
        return connect("r2dbc:fourd://u:secret@" + scripted.address() + options);
    }

    @Test
    void aPasswordsDigestAndImageTypesAreSent() {
        List<String> heads = new CopyOnWriteArrayList<>();

        update(answering(heads, "?loginMethod=md5&preferredImageTypes=png,jpg", "?"), "drop table t");

        // The digest is what md5sum prints.
        assertThat(heads.get(0))
                .contains("USER-PASSWORD-MD5:5ebe2294ecd0e0f08eab7690d2a6ee69")
                .doesNotContain("USER-PASSWORD-BASE64");
        assertThat(heads.subList(0, 2)).allMatch(head -> head.contains("PREFERRED-IMAGE-TYPES:png jpg"));
    }

    @Test
    void aWriteOfSeveralRowsIsAllOrNothing() {
        List<String> heads = new CopyOnWriteArrayList<>();
        Connection scripted = answering(heads, "", "null");

        assertThat(update(scripted, "insert into t values (1), (2)")).isEqualTo(2);
        assertFails(countsOf(execute(scripted, "update t set a = null")))
                .isInstanceOf(R2dbcDataIntegrityViolationException.class);
        update(scripted, "insert into t (a, b) values (1, 2)");

        assertThat(heads.stream().map(head -> head.split("[ |]", -1)[0]).filter(verb -> !verb.isEmpty()))
                .containsExactly("START", "insert", "COMMIT", "START", "update", "ROLLBACK", "insert");
    }

    @Test
    void aStatementIsDescribedWithoutRunning() {
        update(connection, "create table " + table + " (id int, name varchar)");
        FourDCommands commands = FourDCommands.of(connection);

        assertThat(done(commands.describe("select * from " + table + " where id = ?", 1))
                        .getColumnMetadatas())
                .extracting(ColumnMetadata::getName)
                .containsExactly("ID", "NAME");
        assertThat(done(commands.describe("insert into " + table + " values (1, 'a')"))
                        .getColumnMetadatas())
                .isEmpty();
        assertThat(all(rows(connection, "select * from " + table))).isEmpty();
    }

    @Test
    void recordsAreModifiedInBulk() {
        update(
                connection,
                "create table " + table + " (id int, name varchar); insert into " + table
                        + " values (1, 'a'), (2, 'b')");

        Mono<List<Integer>> inserted = FourDCommands.of(connection)
                .modify(
                        "select id, name from " + table,
                        records -> List.of(
                                new Update(
                                        records.get(0).id(),
                                        Map.of("name", records.get(0).values().get(1) + "!")),
                                new Delete(records.get(1).id()),
                                new Insert(Map.of("id", 3, "name", "c"))));

        assertThat(done(inserted)).containsExactly(2);
        assertThat(all(rows(connection, "select name from " + table)))
                .extracting(row -> row.get(0))
                .containsExactly("a!", "c");
        assertFails(FourDCommands.of(connection).modify("select count(*) from " + table, records -> List.of()))
                .hasMessageContaining("no updatable column");
        assertThat(server.openStatements()).isZero();
    }

    @Test
    void startIsNeverSentTwiceAndClosingSaysGoodbye() {
        done(connection.beginTransaction());
        server.takeCommands();
        done(connection.beginTransaction());
        assertFails(execute(connection, "select 1; commit")).hasMessageContaining("transaction methods");

        done(connection.close());

        assertThat(server.takeCommands()).containsExactly("EXECUTE-STATEMENT", "CLOSE-STATEMENT", "LOGOUT", "QUIT");
    }

    @Test
    void tlsStartsWithTheFirstByte() {
        String url = Guards.closing(new FourDServer(
                        Certificates.of("localhost").serverContext().getServerSocketFactory()))
                .url();

        assertThat(isValid(connect(url + "?sslMode=require"))).isTrue();
    }
}
