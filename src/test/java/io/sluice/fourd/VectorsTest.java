package io.sluice.fourd;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.unhex;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.sluice.testing.Databases;
import io.sluice.testing.FourDServer;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Peer;
import io.sluice.testing.Vectors;
import io.sluice.transport.ByteReader;
import io.sluice.transport.ByteWriter;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.test.StepVerifier;

/** Bytes from real 4D clients. */
class VectorsTest {
    static List<Map<String, String>> values() {
        return Vectors.table("fourd-values.tsv");
    }

    static List<String> connections() {
        return Arrays.stream(Vectors.text("fourd-session.txt").split("(?m)^== ", -1))
                .skip(1)
                .toList();
    }

    @ParameterizedTest
    @MethodSource
    void values(Map<String, String> row) {
        VkType type = VkType.named(row.get("type"));
        Object value = parse(type, row.get("value"));
        byte[] bytes = unhex(row.get("hex"));
        ByteReader skipping = new ByteReader(bytes, 0, bytes.length);
        type.skip(skipping);
        ByteWriter out = new ByteWriter();
        type.writeCell(out, value);

        assertThat(skipping.remaining()).isZero();
        assertThat(type.read(bytes, 0)).isEqualTo(value);
        if (value != null && !row.get("checked-by").contains("decode-only")) {
            assertThat(hex(out.toByteArray())).isEqualTo("31" + row.get("hex"));
        }
    }

    private static Object parse(VkType type, String text) {
        return switch (type) {
            case BOOLEAN -> Boolean.valueOf(text);
            case BYTE -> Byte.valueOf(text);
            case WORD -> Short.valueOf(text);
            case LONG -> Integer.valueOf(text);
            case LONG8 -> Long.valueOf(text);
            case REAL -> Double.valueOf(text);
            case FLOAT -> new BigDecimal(new BigDecimal(text).toPlainString());
            case TIMESTAMP -> text.startsWith("0000-00") ? null : LocalDateTime.parse(text);
            case DURATION -> Duration.ofMillis(Long.parseLong(text));
            case STRING -> JsonParser.parseString(text).getAsString();
            default -> ByteBuffer.wrap(unhex(text.substring(2)));
        };
    }

    /** Byte for byte, but for the text of errors, which the recording made up. */
    @ParameterizedTest
    @MethodSource("connections")
    void theTestServerAnswersRealClients(String recorded) throws IOException {
        Peer client = Peer.dial(Guards.closing(new FourDServer()).port());
        Databases.jdbc(FourDServer.H2_URL).execute("""
                drop table if exists emp, doc, stock;
                create table emp (id int, name varchar, hired timestamp, sal double precision, active boolean, note varchar);
                insert into emp (_rowid_, id, name, hired) values (1, 7369, 'SMITH', '1980-12-17'), (2, 7499, null, '1981-02-20 09:30:00.5'), (6, 7521, 'René', null);
                create table doc (id bigint, at timestamp, data varbinary, note varchar);
                create table stock (qty double precision) as values 4, 0, 1""");
        Iterator<String> replies = Vectors.turns(recorded, 'S').iterator();

        for (String request : Vectors.turns(recorded, 'C')) {
            client.send(request);
            String reply = replies.next();
            List<String> lines = new String(unhex(reply), ISO_8859_1).lines().toList();
            if (lines.get(0).endsWith("ERROR")) {
                assertThat(FourDServer.readHead(client).lines().limit(2)).isEqualTo(lines.subList(0, 2));
            } else {
                client.expect(reply);
            }
        }
        client.expectClose();
    }

    @Test
    void theDriverReadsRecordedRepliesAByteAtATime() {
        List<String> first = Vectors.turns(connections().get(0), 'S');
        List<String> second = Vectors.turns(connections().get(1), 'S');
        List<String> script = List.of(
                first.get(0),
                first.get(2),
                first.get(3),
                first.get(4),
                second.get(7),
                first.get(4),
                Vectors.turns(connections().get(2), 'S').get(2));
        LoopbackServer server = LoopbackServer.scripted(peer -> {
            for (String reply : script) {
                String id = FourDServer.readHead(peer).split(" ", 2)[0];
                for (byte each : new String(unhex(reply), ISO_8859_1)
                        .replaceFirst("\\d+", id)
                        .getBytes(ISO_8859_1)) {
                    peer.out.write(each);
                }
            }
        });
        Connection connection = connect("r2dbc:fourd://" + server.address());

        assertThat(all(rows(connection, "SELECT ID, NAME, HIRED FROM EMP")))
                .extracting(row -> row.get("id") + " " + row.get(1) + " " + row.get(2))
                .containsExactly("7369 SMITH 1980-12-17T00:00", "7499 null 1981-02-20T09:30:00.500", "7521 René null");
        StepVerifier.create(rows(connection, "SELECT 10 / QTY AS R FROM STOCK").map(row -> row.get("r")))
                .expectNext(2.5)
                .expectErrorSatisfies(error -> assertThat(error).hasFieldOrPropertyWithValue("sqlState", "22012"))
                .verify(DEADLINE);
        assertFails(rows(connection, "SELECT * FROM NOPE"))
                .isInstanceOf(R2dbcBadGrammarException.class)
                .hasMessageContaining("Table NOPE does not exist.");
    }
}
