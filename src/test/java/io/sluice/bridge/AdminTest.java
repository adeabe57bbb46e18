package io.sluice.bridge;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Peer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class AdminTest {
    private static final HttpClient HTTP = HttpClient.newHttpClient();

    private static Bridge start(Bridge.Builder builder) {
        return Guards.closing(builder.admin("127.0.0.1", 0).start());
    }

    private static String get(Bridge bridge, String path) throws IOException, InterruptedException {
        HttpResponse<String> response = HTTP.send(
                HttpRequest.newBuilder(URI.create(bridge.adminUrl().orElseThrow() + path))
                        .timeout(DEADLINE)
                        .build(),
                HttpResponse.BodyHandlers.ofString());
        return response.statusCode() + " " + response.body();
    }

    private static String postgresAt(LoopbackServer server) {
        return "jdbc:postgresql://" + server.address() + "/db?sslmode=disable";
    }

    @Test
    void itIsReadyWhileOneTargetAnswersEvenWithARefusal() throws Exception {
        Bridge bridge = start(Bridge.builder()
                .target("pg", Databases.postgresUrl())
                .target("gone", postgresAt(LoopbackServer.scripted(peer -> {}))));

        assertThat(bridge.unreachableTargets()).singleElement().asString().startsWith("Target gone is not ready");
        eventually(() -> assertThat(get(bridge, "/health/ready"))
                .startsWith("200")
                .contains("\"pg\":\"reachable\"", "\"gone\":\"it cannot be reached"));
        assertThat(get(bridge, "/health/live")).startsWith("200");
        assertThat(get(bridge, "/other")).startsWith("404");
    }

    @Test
    void aDatabaseThatHangsIsTriedOnceHoweverOftenItIsAskedFor() throws Exception {
        LoopbackServer hanging = LoopbackServer.scripted(Peer::drain);
        Bridge bridge = start(Bridge.builder().target("pg", postgresAt(hanging)));

        for (int ask = 0; ask < 3; ask++) {
            assertThat(get(bridge, "/health/ready")).startsWith("503").contains("has not answered");
        }

        eventually(() -> assertThat(hanging.accepted()).isOne());
    }

    @Test
    void sessionsAndMetricsShowWhatHappensAndNoSql() throws Exception {
        MeterRegistry own = new SimpleMeterRegistry();
        Bridge bridge = start(Bridge.builder().meterRegistry(own));
        Connection connection = connect(bridge.url() + "&applicationName=a%22b");
        all(rows(connection, "select x, 'hidden' from system_range(1, 1000)"));
        assertFails(rows(connection, "hidden"));
        all(rows(connection, Backend.H2.manyNumbers()).take(1));
        done(connection.beginTransaction());
        row(connection, "select 1");

        eventually(() -> {
            JsonObject session = JsonParser.parseString(get(bridge, "/sessions").substring(4))
                    .getAsJsonArray()
                    .get(0)
                    .getAsJsonObject();
            assertThat(session.toString())
                    .contains("\"state\":\"idle_in_transaction\"", "\"user\":\"demo\"", "\"statementSeconds\":null")
                    .doesNotContain("hidden");
            assertThat(session.get("applicationName").getAsString()).isEqualTo("a\"b");
        });
        String metrics = get(bridge, "/metrics").substring(4);
        assertThat(metrics)
                .contains(
                        "sluice_statements_total{outcome=\"done\",target=\"demo\"} 2.0",
                        "sluice_statements_total{outcome=\"failed\",target=\"demo\"} 1.0",
                        "sluice_cancels_total{target=\"demo\"} 1.0",
                        "sluice_statement_duration_seconds_bucket",
                        "sluice_jvm_memory_used_bytes");
        assertThat(metrics.lines()).allMatch(line -> line.startsWith("#") || line.startsWith("sluice_"));
        assertThat(own.get("sluice.wire.bytes").functionCounter().count())
                .isPositive()
                .isLessThan(own.get("sluice.reply.bytes").functionCounter().count());
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/promtool")), "promtool is not installed");
        Process lint = new ProcessBuilder("/usr/bin/promtool", "check", "metrics")
                .redirectErrorStream(true)
                .start();
        try (OutputStream in = lint.getOutputStream()) {
            in.write(metrics.getBytes(UTF_8));
        }
        assertThat(new String(lint.getInputStream().readAllBytes(), UTF_8)).isEmpty();
        assertThat(lint.waitFor()).isZero();
    }

    @Test
    void whileItStopsItIsNotReadyAndWorkInHandEnds() throws Exception {
        Bridge bridge = start(Bridge.builder());
        Connection connection = connect(bridge.url());
        done(connection.beginTransaction());
        row(connection, "select 1");

        CompletableFuture<Void> stopped =
                CompletableFuture.runAsync(() -> bridge.stop(DEADLINE), work -> new Thread(work).start());

        eventually(() ->
                assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse());
        assertThat(get(bridge, "/health/ready")).startsWith("503").contains("stopping");
        row(connection, "select 2");
        done(connection.commitTransaction());
        done(Mono.fromFuture(stopped));
    }
}
