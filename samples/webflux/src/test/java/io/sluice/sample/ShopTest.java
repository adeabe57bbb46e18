package io.sluice.sample;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.PoolMetrics;
import io.sluice.bridge.Bridge;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.context.ConfigurableApplicationContext;

/** Over real HTTP. */
class ShopTest {
    private static final Bridge BRIDGE = Bridge.start();
    private static final ConfigurableApplicationContext SHOP = Shop.start(BRIDGE.nativeUrl(), 0);
    private static final int PORT = SHOP.getEnvironment().getRequiredProperty("local.server.port", Integer.class);

    @AfterAll
    static void stop() {
        SHOP.close();
        BRIDGE.close();
    }

    private static String call(String path, String json) throws Exception {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + PORT + path))
                .header("Content-Type", "application/json");
        if (json != null) {
            request.POST(HttpRequest.BodyPublishers.ofString(json.replace('\'', '"')));
        }
        HttpResponse<String> response =
                HttpClient.newHttpClient().send(request.build(), HttpResponse.BodyHandlers.ofString());
        return response.statusCode() + " " + response.body().replace('"', '\'');
    }

    @Test
    void ordersGetIdsAndVersionsAndComeInPages() throws Exception {
        assertThat(call(
                        "/orders",
                        "[{'customer':'a','total':1},{'customer':'a','total':2},{'customer':'a','total':3.5}]"))
                .startsWith("200");

        assertThat(call("/orders?customer=a&page=1", null))
                .matches("200 \\[\\{'id':\\d+,'customer':'a','total':3.50,'version':0}]");
    }

    @Test
    void aBadOrderUndoesItsBasket() throws Exception {
        assertThat(call("/orders", "[{'customer':'b','total':1},{'customer':'b','total':-1}]"))
                .startsWith("500");

        assertThat(call("/orders?customer=b", null)).isEqualTo("200 []");
    }

    @Test
    void theDatabaseIsHealthy() throws Exception {
        assertThat(call("/actuator/health", null)).startsWith("200").contains("'r2dbc'", "'database':'H2'");
    }

    @Test
    void aSlowClientSlowsTheCursorAndHangingUpStopsIt() throws Exception {
        PoolMetrics pool = SHOP.getBean(ConnectionPool.class).getMetrics().orElseThrow();
        try (Socket client = new Socket(InetAddress.getLoopbackAddress(), PORT)) {
            client.setSoTimeout(20_000);
            client.getOutputStream().write("GET /ticks HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(US_ASCII));
            client.getInputStream().skipNBytes(1000);
            long paused = workOnceTheCursorRests();
            assertThat(pool.acquiredSize()).isOne();

            client.getInputStream().skipNBytes(20_000_000);
            assertThat(workOnceTheCursorRests()).isGreaterThan(paused);
        }

        await().until(() -> cursorThread().isEmpty() && pool.acquiredSize() == 0);
    }

    /** The CPU time of the thread that runs the query, once that has stood still for a second. */
    private static long workOnceTheCursorRests() {
        long thread = cursorThread().orElseThrow().getId();
        AtomicLong last = new AtomicLong();
        await().during(Duration.ofSeconds(1))
                .atMost(Duration.ofSeconds(60))
                .until(() ->
                        last.getAndSet(ManagementFactory.getThreadMXBean().getThreadCpuTime(thread)) == last.get());
        return last.get();
    }

    /** The embedded database works in this JVM, on the bridge's thread that holds its cursor. */
    private static Optional<Thread> cursorThread() {
        return Thread.getAllStackTraces().entrySet().stream()
                .filter(thread -> Arrays.toString(thread.getValue()).contains("io.sluice.bridge.session.RowStream"))
                .map(Map.Entry::getKey)
                .findAny();
    }
}
