package io.sluice.bridge;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.SluiceClient;
import io.sluice.testing.Backend;
import io.sluice.testing.Certificates;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What keeps a bridge up. */
class OperationTest {
    private static Bridge.Builder onH2() {
        Backend.H2.url();
        return Bridge.builder().target("h2", Databases.H2_URL);
    }

    private static String urlOf(Bridge.Builder builder) {
        return Databases.withLogin(Guards.closing(builder.start()).url());
    }

    @Test
    void aTargetHasItsOwnLimitOfConnections() {
        String url = urlOf(onH2().targetMaxConnections("h2", 1));
        assertFails(ConnectionFactories.get(url.replace(Databases.PASSWORD, "wrong"))
                .create());
        Connection first = connect(url);

        assertFails(ConnectionFactories.get(url).create()).hasMessageContaining("limit of 1 connections for target h2");
        done(first.close());
        eventually(() -> assertThat(done(Mono.from(ConnectionFactories.get(url).create())
                        .flatMap(next -> Mono.from(next.close()).thenReturn(true))
                        .onErrorReturn(false)))
                .isTrue());
    }

    @Test
    void aTransactionThatIsLeftIdleIsRolledBack() {
        Connection connection = connect(urlOf(onH2().targetIdleTransactionTimeout("h2", Duration.ofMillis(100))));
        String table = Backend.H2.newTable(connection);

        update(connection, "begin; " + Backend.H2.insert(table), 1);

        eventually(() ->
                assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse());
        assertThat(all(rows(connect(Backend.H2.url()), Backend.H2.ids(table)))).isEmpty();
    }

    @Test
    void aSlowStatementIsLoggedWithItsConnectionAndWithoutItsLiterals() {
        Logs logs = Logs.of("io.sluice.bridge");

        row(connect(urlOf(onH2().logSlowStatements(Duration.ofNanos(1)))), "select 'secret', 42");

        String connection = logs.lines().stream()
                .filter(line -> line.startsWith("Login"))
                .reduce((a, b) -> b)
                .orElseThrow()
                .replaceFirst(".* \\[", " [");
        eventually(() -> assertThat(logs.lines())
                .anyMatch(line -> line.startsWith("Slow statement") && line.endsWith("select ?, ?" + connection)));
    }

    @Test
    void aRenewedCertificateIsTakenUpAndABrokenOneIsNot(@TempDir Path directory) throws IOException {
        Certificates first = Certificates.of("localhost");
        Certificates second = Certificates.of("renewed.invalid");
        Logs logs = Logs.of("io.sluice.bridge");
        Path pem = Files.copy(first.pem(), directory.resolve("pem"));
        Path key = Files.copy(first.key(), directory.resolve("key"));
        String url = urlOf(onH2().tls(pem, key, null)) + "&sslMode=verify-ca&sslRootCert=";

        Files.copy(second.pem(), pem, StandardCopyOption.REPLACE_EXISTING);
        assertThat(isValid(connect(url + first.pem()))).isTrue();
        assertThat(logs.lines()).anyMatch(line -> line.contains("old certificate stays in use"));
        Files.copy(second.key(), key, StandardCopyOption.REPLACE_EXISTING);
        assertThat(isValid(connect(url + second.pem()))).isTrue();
    }

    @Test
    void restartingTwoBridgesInTurnFailsNoPooledRequest() {
        Bridge[] bridges = {onH2().start(), onH2().start()};
        Guards.<AutoCloseable>closing(() -> Arrays.stream(bridges).forEach(Bridge::close));
        SluiceClient db =
                Guards.closing(SluiceClient.connect(Databases.withLogin("r2dbc:pool:oconnector:h2://127.0.0.1:"
                        + bridges[0].port() + ",127.0.0.1:" + bridges[1].port() + "/h2?maxSize=12")));
        String table = Backend.H2.newTable(connect(Backend.H2.url()));
        AtomicLong ids = new AtomicLong();
        AtomicBoolean over = new AtomicBoolean();
        CompletableFuture<Void> load = Flux.range(0, 4)
                .flatMap(worker -> db.transaction(tx -> tx.sql(Backend.H2.insert(table))
                                .bind(0, ids.incrementAndGet())
                                .update())
                        .repeat(() -> !over.get()))
                .then()
                .toFuture();

        for (int turn = 0; turn < 2; turn++) {
            long before = ids.get();
            eventually(
                    () -> assertThat(load.isDone() || ids.get() > before + 50).isTrue());
            int port = bridges[turn].port();
            bridges[turn].stop(DEADLINE);
            bridges[turn] = onH2().port(port).start();
        }
        over.set(true);

        done(Mono.fromFuture(load));
        assertThat(done(db.sql("select count(*) from " + table).one(Long.class)))
                .isEqualTo(ids.get());
    }
}
