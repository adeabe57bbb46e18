package io.sluice.nuodb;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Queries.update;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.config.SluiceConfiguration;
import io.sluice.r2dbc.ConnectionOpener;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Vectors;
import io.sluice.value.Codecs;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.test.StepVerifier;

/** Bytes from the vendor's Python driver. */
class VectorsTest {
    static List<Map<String, String>> values() {
        return Vectors.table("nuodb-values.tsv");
    }

    static List<JsonElement> handshakes() {
        return JsonParser.parseString(Vectors.text("nuodb-handshake.json"))
                .getAsJsonObject()
                .getAsJsonArray("cases")
                .asList();
    }

    static Stream<String> exchanges() {
        return Arrays.stream(Vectors.text("nuodb-session.txt").split("# =+ Exchange", -1))
                .skip(1);
    }

    @ParameterizedTest
    @MethodSource
    void values(Map<String, String> row) {
        String kind = row.get("type").replace("decode-", "");
        String[] parts = row.get("value").split(" @", -1);
        Times times = new Times(ZoneId.of(parts.length > 1 ? parts[1] : "UTC"));
        Object value = parse(kind, parts[0]);
        FieldWriter out = new FieldWriter();
        out.value(value, Version.NEWEST, times);
        byte[] bytes = kind.endsWith("-header") ? out.toByteArray() : unhex(row.get("hex"));
        FieldReader skipping = new FieldReader(bytes, 0, bytes.length, Version.NEWEST, times);
        skipping.skipValue();
        Object read = new FieldReader(bytes, 0, bytes.length, Version.NEWEST, times).value();

        assertThat(skipping.remaining()).isZero();
        assertThat(kind.equals("timestamp-local") ? ((OffsetDateTime) read).toLocalDateTime() : read)
                .isEqualTo(value);
        // The driver never writes the forms that protocol version 9 replaced.
        if (!row.get("type").matches("decode-.*|epoch-.*|midnight-.*")) {
            assertThat(hex(
                            kind.endsWith("-header")
                                    ? Arrays.copyOf(bytes, bytes.length - Integer.parseInt(parts[0]))
                                    : out.toByteArray()))
                    .isEqualTo(row.get("hex"));
        }
    }

    private static Object parse(String kind, String text) {
        return switch (kind) {
            case "null" -> null;
            case "boolean" -> Boolean.valueOf(text);
            case "int" -> Long.valueOf(text);
            case "decimal" -> new BigDecimal(new BigDecimal(text).toPlainString());
            case "double" -> Double.valueOf(text);
            case "string" -> JsonParser.parseString(text).getAsString();
            case "string-header" -> "a".repeat(Integer.parseInt(text));
            case "bytes" -> ByteBuffer.wrap(unhex(text.substring(2)));
            case "bytes-header" -> ByteBuffer.allocate(Integer.parseInt(text));
            case "uuid" -> UUID.fromString(text);
            case "date" -> LocalDate.parse(text);
            case "time" -> LocalTime.parse(text);
            case "timestamp" -> OffsetDateTime.parse(text).withOffsetSameInstant(ZoneOffset.UTC);
            case "timestamp-local", "timestamp-notz" -> LocalDateTime.parse(text);
            case "epoch-millis" -> Instant.ofEpochMilli(Long.parseLong(text)).atOffset(ZoneOffset.UTC);
            case "epoch-nanos" -> Instant.ofEpochSecond(0, Long.parseLong(text)).atOffset(ZoneOffset.UTC);
            case "midnight-millis" -> LocalTime.ofNanoOfDay(Long.parseLong(text) * 1_000_000);
            case "vector" ->
                JsonParser.parseString(text).getAsJsonArray().asList().stream()
                        .mapToDouble(JsonElement::getAsDouble)
                        .toArray();
            default -> throw new IllegalArgumentException(kind);
        };
    }

    @ParameterizedTest
    @MethodSource
    void handshakes(JsonObject known) {
        Function<String, String> field = name -> known.get(name).getAsString();
        Srp srp = new Srp(new BigInteger(field.apply("a"), 16));
        byte[] secret = srp.secret(field.apply("user"), field.apply("password"), field.apply("salt"), field.apply("B"));

        assertThat(srp.publicKey()).isEqualTo(field.apply("A"));
        assertThat(hex(secret)).isEqualToIgnoringCase(field.apply("S"));
        for (String name : List.of(KeyStream.AES, KeyStream.RC4)) {
            Map<String, JsonElement> cipher =
                    known.getAsJsonObject("ciphers").getAsJsonObject(name).asMap();
            Function<String, byte[]> bytes =
                    key -> cipher.containsKey(key) ? unhex(cipher.get(key).getAsString()) : null;
            KeyStream outgoing = KeyStream.of(name, secret, bytes.apply("secondIv"));
            assertThat(decrypted(outgoing, bytes.apply("authRequestFrame"))
                            + decrypted(outgoing, bytes.apply("nextRequestFrame")))
                    .isEqualTo("3456755375636365737321343c14");
            assertThat(decrypted(KeyStream.of(name, secret, bytes.apply("firstIv")), bytes.apply("authReplyFrame")))
                    .isEqualTo("14");
        }
    }

    private static String decrypted(KeyStream stream, byte[] frame) {
        stream.apply(frame, 4, frame.length - 4);
        return hex(frame).substring(8);
    }

    /** The driver runs the recorded statements. It orders its messages differently, so each is answered with the recorded reply to the same bytes. */
    @ParameterizedTest
    @MethodSource
    void exchanges(String recorded) {
        List<String> lines =
                recorded.lines().filter(line -> line.matches("[CScs] .*")).toList();
        List<String> plain =
                lines.stream().filter(line -> line.matches("[CS] .*")).toList();
        Map<String, String> replies = new HashMap<>(Map.of("343c15", "", "3421", "126d6d", "1f", "1415"));
        for (int index = 5; index + 1 < plain.size(); index++) {
            replies.putIfAbsent(
                    plain.get(index).substring(11),
                    plain.get(index + 1).startsWith("S") ? plain.get(index + 1).substring(11) : "");
        }
        // The recording runs a query with Execute (26) and GetResultSet (21). ExecuteQuery (27) has the fields of the
        // first, and the reply of the second or the error.
        Map.copyOf(replies).forEach((request, reply) -> {
            if (request.startsWith("26")) {
                replies.put("27" + request.substring(2), reply.startsWith("14") ? replies.get("2115") : reply);
            }
        });
        JsonObject keys = handshakes().get(0).getAsJsonObject();
        String cipher = recorded.contains("protocol 27") ? KeyStream.AES : KeyStream.RC4;
        Function<String, KeyStream> stream = iv -> KeyStream.of(
                cipher,
                unhex(keys.get("S").getAsString()),
                unhex(keys.getAsJsonObject("ciphers")
                        .getAsJsonObject(KeyStream.AES)
                        .get(iv)
                        .getAsString()));
        Map<Character, KeyStream> recording = Map.of('c', stream.apply("secondIv"), 's', stream.apply("firstIv"));
        IntStream.range(1, lines.size())
                .filter(index -> lines.get(index).matches("[cs] .*"))
                .forEach(index -> assertThat(decrypted(
                                recording.get(lines.get(index).charAt(0)),
                                unhex(lines.get(index).substring(2))))
                        .isEqualTo(lines.get(index - 1).substring(11)));
        assertThat(Admin.engineIn(new String(unhex(plain.get(1).substring(11)), UTF_8))
                        .getPort())
                .isIn(48_006, 48_007);
        LoopbackServer server = LoopbackServer.scripted(peer -> {
            peer.read(peer.readInt());
            assertThat(new String(peer.read(peer.readInt()), ISO_8859_1))
                    .endsWith(keys.get("A").getAsString());
            peer.send(plain.get(4).substring(2));
            KeyStream incoming = stream.apply("secondIv");
            KeyStream outgoing = stream.apply("firstIv");
            while (true) {
                String reply = replies.get(decrypted(incoming, unhex("00000000" + hex(peer.read(peer.readInt())))));
                if (!reply.isEmpty()) {
                    peer.send(
                            String.format("%08x", reply.length() / 2) + decrypted(outgoing, unhex("00000000" + reply)));
                }
            }
        });
        Connection connection =
                connectWithKey(server, new Srp(new BigInteger(keys.get("a").getAsString(), 16)));

        done(connection.beginTransaction());
        assertThat(all(rows(connection, "select id, name, pay, seen from t")))
                .extracting(row -> Arrays.asList(row.get(0), row.get(1), row.get(2), row.get("seen", Instant.class))
                        .toString())
                .containsExactly(
                        "[1, Ann, 12.34, 2024-07-01T12:00:00Z]",
                        "[2, null, -0.50, null]",
                        "[300, Zoë, 0.00, 2024-07-01T12:00:00.123456Z]");
        assertThat(update(connection, "insert into t (id, name) values (?, ?)", 4, "Bob"))
                .isOne();
        assertFails(rows(connection, "select * from nope"))
                .isInstanceOf(R2dbcBadGrammarException.class)
                .hasFieldOrPropertyWithValue("errorCode", -25);
        done(connection.commitTransaction());
        if (cipher.equals(KeyStream.AES)) {
            StepVerifier.create(countsOf(connection
                            .createStatement("insert into t (id, name) values (?, ?)")
                            .bind(0, 5)
                            .bind(1, "Cy")
                            .add()
                            .bind(0, 4)
                            .bindNull(1, String.class)
                            .execute()))
                    .expectNext(1L)
                    .expectErrorSatisfies(error -> assertThat(error)
                            .isInstanceOf(R2dbcDataIntegrityViolationException.class)
                            .hasMessageContaining("binding set 2"))
                    .verify(DEADLINE);
        }
        assertThat(done(connection.validate(ValidationDepth.LOCAL))).isTrue();
    }

    private static Connection connectWithKey(LoopbackServer server, Srp srp) {
        SluiceConfiguration configuration = SluiceConfiguration.builder()
                .url("r2dbc:nuodb://dba:goalie@" + server.address() + "/test?direct=true")
                .build();
        Connection connection = done(new ConnectionOpener(
                        configuration,
                        new NuoDbProtocol(configuration, () -> srp),
                        Codecs.BUILT_IN,
                        InetAddress::getAllByName)
                .connect());
        Guards.<AutoCloseable>closing(() -> done(connection.close()));
        return connection;
    }
}
