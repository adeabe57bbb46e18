package io.sluice.bridge;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceClient;
import io.sluice.cli.Main;
import io.sluice.testing.Databases;
import io.sluice.testing.Jvm;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

/** Far more data than either side has memory. */
class SmallHeapTest {
    @Test
    void threeMillionRowsReachASlowSubscriber() throws IOException {
        Jvm bridge = Jvm.start("128m", Main.class, "serve", "--port", "0", "--target", "pg=" + Databases.postgresUrl());

        Jvm client = Jvm.start(
                "96m", SlowReader.class, Databases.withLogin(bridge.out().readLine()));

        assertThat(client.output(0)).isEqualTo("4500001500000\n");
        assertThat(bridge.process().isAlive()).isTrue();
    }

    static final class SlowReader {
        public static void main(String[] arguments) {
            System.out.println(SluiceClient.connect(arguments[0])
                    .sql(
                            "select x, md5(x::text) || repeat('-', 68) from (select generate_series(1, 3000000) x) numbers")
                    .map(row ->
                            row.get(0, Long.class) * row.get(1, String.class).length() / 100)
                    .buffer(1000)
                    .concatMap(
                            rows -> Mono.just(rows.stream()
                                            .mapToLong(Long::longValue)
                                            .sum())
                                    .delayElement(Duration.ofMillis(rows.get(0) == 1 ? 2000 : 1)),
                            0)
                    .reduce(Long::sum)
                    .block());
        }
    }
}
