package io.sluice.contract;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Wires.NUMBER_COLUMN;
import static io.sluice.testing.Wires.frame;
import static io.sluice.testing.Wires.string;
import static io.sluice.testing.Wires.text;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdOutputStream;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.sluice.SluiceClient;
import io.sluice.cli.Main;
import io.sluice.testing.Backend;
import io.sluice.testing.Jvm;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.MonoDbServer;
import io.sluice.testing.Peer;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Replies and requests that would take all memory or time, each met by a JVM with 64 MB of heap. */
class HostilePeerTest {
    private static final List<String> DRIVERS = List.of("oconnector", "obridge", "nuodb", "fourd", "monodb");
    private static final String ORACLE_HEADER = "01" + NUMBER_COLUMN;

    private final Map<String, String> causes = new LinkedHashMap<>();

    /** Each reply follows a request. The socket then stays open, so only the driver can end the wait. */
    private void expect(String cause, String driver, LoopbackServer.Conversation last, String... replies) {
        LoopbackServer server = LoopbackServer.scripted(peer -> {
            for (String reply : replies) {
                assertThat(peer.in.read(new byte[1 << 16])).isPositive();
                peer.send(reply);
            }
            last.run(peer);
            peer.drain();
        });
        causes.put(
                "r2dbc:" + driver + "://" + (driver.equals("monodb") ? "" : "u:p@") + server.address()
                        + (driver.equals("monodb") ? "/" : "/db") + "?direct=true&maxMessageSize=8MiB&connectTimeout=0",
                cause);
    }

    private void expect(String cause, String driver, String... replies) {
        expect(cause, driver, peer -> {}, replies);
    }

    private static LoopbackServer.Conversation endless(boolean compressed, String start, String repeated) {
        return peer -> {
            peer.in.read(new byte[1 << 16]);
            peer.out = compressed ? new ZstdOutputStream(peer.out) : peer.out;
            peer.send(start);
            byte[] more = unhex(repeated.repeat(1 << 16));
            while (true) {
                peer.send(more);
            }
        };
    }

    @Test
    void theDriverRefusesQuickly() throws IOException {
        for (String driver : DRIVERS) {
            for (String foreign : List.of(
                    text("HTTP/1.1 400 Bad Request\r\n\r\n"),
                    "45 00000010" + text("SFATAL\0C08P\0"),
                    "15 0303 0002 0250")) {
                expect("cannot be read", driver, foreign);
            }
        }
        expect("r2dbc:obridge://", "oconnector", "10 02" + string("unknown login"));
        expect("r2dbc:oconnector://", "obridge", frame(0x10, "02" + string("unknown login")));
        expect("maxMessageSize", "oconnector", frame(0, "00"), "02 7fffffff");
        expect("number of columns", "oconnector", frame(0, "00"), frame(2, "ffffffff0f"));
        expect("window", "oconnector", frame(0, "01"), "28b52ffd 00 88 000000");
        expect("not valid", "oconnector", endless(true, "", "00"), frame(0, "01"));
        expect("maxMessageSize", "obridge", "000001", ORACLE_HEADER + "02 ffffff7f");
        expect("negative", "obridge", "000001", "11 ffffffff0f");
        expect(
                "maxMessageSize",
                "obridge",
                endless(true, "01 ffff01", "00 7f" + "61".repeat(127) + "ff01" + "61".repeat(255)),
                "000101");
        expect("login reply", "nuodb", "7fffffff");
        String loggedIn = text("1 OK\r\n\r\n");
        String oneText = text(
                "2 OK\r\nStatement-ID:1\r\nResult-Type:Result-Set\r\nColumn-Count:1\r\nRow-Count:1\r\nColumn-Types:VK_BLOB\r\nColumn-Aliases:[a]\r\nRow-Count-Sent:1\r\n\r\n");
        expect("maxMessageSize", "fourd", loggedIn, oneText + "31 ffffff7f");
        expect("negative", "fourd", loggedIn, oneText + "31 ffffffff");
        expect("headers", "fourd", endless(false, text("2 OK\r\n"), "61"), loggedIn);
        String welcome = MonoDbServer.response(1, "0100000000");
        expect("maxMessageSize", "monodb", welcome, "ffffff7f 0301");
        expect(
                "count",
                "monodb",
                welcome,
                MonoDbServer.response(2, "05 01 0000000000000000 ffffffff".replace(" ", "")));
        expect(
                "nesting",
                "monodb",
                welcome,
                MonoDbServer.response(
                        2,
                        "0501" + MonoDbServer.int64(1) + "01000000" + MonoDbServer.int32(50_001)
                                + "0d01000000".repeat(10_000) + "000000"));

        List<String> outcomes = Jvm.start("64m", Victim.class, causes.keySet().toArray(String[]::new))
                .output(0)
                .lines()
                .toList();

        assertThat(outcomes)
                .zipSatisfy(
                        causes.values(),
                        (outcome, cause) -> assertThat(outcome).contains("R2dbcNonTransientResourceException", cause));
    }

    static final class Victim {
        public static void main(String[] urls) {
            for (String url : urls) {
                System.out.println(SluiceClient.connect(url)
                        .sql("select 1")
                        .rows()
                        .timeout(Duration.ofSeconds(10))
                        .then()
                        .materialize()
                        .block());
            }
        }
    }

    @Test
    void theBridgeRefusesQuicklyAndServesTheOthers() throws IOException {
        Jvm bridge = Jvm.start(
                "64m", Main.class, "serve", "--port", "0", "--max-request-size", "8MiB", "--login-timeout", "1h");
        String url = bridge.out().readLine();
        ConnectionFactoryOptions options = ConnectionFactoryOptions.parse(url);
        int port = (Integer) options.getValue(ConnectionFactoryOptions.PORT);
        String login = string("demo")
                + string("demo")
                + string(options.getValue(ConnectionFactoryOptions.PASSWORD).toString());
        String framed = "4f434f4e01020000" + frame(3, login);
        String oBridge = "4f434f4e01000000 02" + login;
        Connection other = connect(url);

        for (String request : List.of(
                text("GET / HTTP/1.1\r\n\r\n"),
                "00000008 04d2162f",
                "16 0301 0200",
                "4f434f4e01000000 03 0000ffff",
                framed + "20 7fffffff",
                framed + "20 ffffffff",
                oBridge + "20 00 ffffffff07",
                oBridge + "20 00 00 ffffffff0f")) {
            Peer client = Peer.dial(port);
            client.send(request);
            client.drain();
        }
        for (Map.Entry<Integer, String> sets : Map.of(100_000, "number of parameters", 1_500_000, "memory budget")
                .entrySet()) {
            Peer crowded = Peer.dial(port);
            crowded.send(framed + frame(0x21, "00 00000000" + "01007e0101".repeat(sets.getKey())) + "20 ffffffff");
            assertThat(new String(crowded.in.readAllBytes(), UTF_8)).contains(sets.getValue());
        }
        Peer bomb = Peer.dial(port);
        bomb.send("4f434f4e01010000" + frame(3, login));
        bomb.expect(frame(0, "01"));
        bomb.out = new ZstdOutputStream(bomb.out);
        bomb.send("20 7f000000" + "00".repeat(1 << 20));
        bomb.drain();

        Backend.H2.assertAnswers(other);
    }

    @ParameterizedTest
    @FieldSource("DRIVERS")
    void tlsNeverFallsBackToPlain(String driver) {
        LoopbackServer server = LoopbackServer.scripted(peer -> {
            peer.expect("1603");
            peer.send(text("no TLS here\n"));
            assertThat(new String(peer.in.readAllBytes(), ISO_8859_1)).doesNotContain("hunter2");
        });

        assertFails(ConnectionFactories.get(
                                "r2dbcs:" + driver + "://u:hunter2@" + server.address() + "/db?sslMode=require")
                        .create())
                .hasMessageContaining("TLS failed");
        server.verify();
        assertThat(server.accepted()).isOne();
    }
}
