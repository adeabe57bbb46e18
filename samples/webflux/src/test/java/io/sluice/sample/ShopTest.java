package io.sluice.sample;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.PoolMetrics;
import io.sluice.SluiceClient;
import io.sluice.bridge.Bridge;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.context.ConfigurableApplicationContext;

/** Over real HTTP. */
class ShopTest {
    private static final Bridge BRIDGE = Bridge.start();
    private static final ConfigurableApplicationContext SHOP = Shop.start(BRIDGE.url(), 0);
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
            client.getOutputStream().write("GET /ticks HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(US_ASCII));
            client.getInputStream().skipNBytes(1000);
            long paused = rowsMadeOnceTheCursorRests();
            assertThat(paused).isLessThan(500_000);
            assertThat(pool.acquiredSize()).isOne();

            while (rowsMade() == paused) {
                client.getInputStream().skipNBytes(500_000);
            }
        }

        // The pool gets the connection back only after the database has closed the cursor.
        await().until(() -> pool.acquiredSize() == 0);
        assertThat(rowsMadeOnceTheCursorRests()).isLessThan(1_000_000);
    }

    private static long rowsMadeOnceTheCursorRests() {
        AtomicLong last = new AtomicLong();
        await().during(Duration.ofSeconds(1))
                .atMost(Duration.ofSeconds(60))
                .until(() -> last.getAndSet(rowsMade()) == last.get());
        return last.get();
    }

    private static long rowsMade() {
        return SluiceClient.connect(BRIDGE.url())
                .sql("select base_value from information_schema.sequences where sequence_name = 'TICKS'")
                .one(Long.class)
                .block();
    }
}
