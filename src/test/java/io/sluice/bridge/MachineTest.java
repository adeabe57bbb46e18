package io.sluice.bridge;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.isValid;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.cli.Main;
import io.sluice.protocol.CommandQueue;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Jvm;
import io.sluice.testing.Sweeps;
import io.sluice.transport.KeepAlive;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import reactor.core.publisher.Mono;

/** What ordinary containers and class paths do to the driver and the bridge. */
class MachineTest {

    @Test
    void withoutZstdsLibraryBothEndsGoOnAndWarnOnce() throws IOException {
        Jvm both = Jvm.start(Map.of("_JAVA_OPTIONS", "-DZstdTempFolder=/dev/null/none"), "64m", Main.class, "demo");

        assertThat(both.output(0)).contains("500,000,500,000");
        assertThat(both.errors()).containsOnlyOnce("-DZstdTempFolder=DIR");
    }

    @Test
    void anOlderZstdJniWorks() throws IOException {
        Path older = Path.of("target", "older", "zstd-jni.jar");
        assumeTrue(Sweeps.ARE_FULL, "the full profile fetches the jar");
        assertThat(older).exists();

        Jvm both = Jvm.start(Map.of("_JAVA_OPTIONS", "-Xbootclasspath/a:" + older), "64m", Main.class, "demo");

        assertThat(both.output(0)).contains("500,000,500,000");
        assertThat(both.errors()).doesNotContain("not compressed");
    }

    @Test
    void anErrorOnTheEventLoopLeavesNobodyWaiting() {
        Connection connection = connect(Backend.H2.url());
        CommandQueue queue = (CommandQueue) connection;

        assertFails(queue.enqueue(() -> Mono.fromSupplier(() -> {
                    throw new NoSuchMethodError("gone");
                })))
                .hasMessageContaining("gone");

        assertThat(isValid(connection)).isFalse();
    }

    @Test
    void anErrorTextThatIsTooLongIsShortened() {
        Connection connection = connect(Backend.POSTGRES.url() + "&maxMessageSize=64KiB");

        assertFails(rows(connection, "select repeat('é', 3000000)::int"))
                .hasFieldOrPropertyWithValue("sqlState", "22P02")
                .hasMessageEndingWith("é...");
        assertThat(isValid(connection)).isTrue();
    }

    @Test
    void keepAliveGivesUpWithinItsLimit() throws IOException {
        try (Socket socket = new Socket()) {
            new KeepAlive(Duration.ofMinutes(1)).applyTo(socket);

            assertThat(socket.getOption(jdk.net.ExtendedSocketOptions.TCP_KEEPIDLE)
                            + socket.getOption(jdk.net.ExtendedSocketOptions.TCP_KEEPINTERVAL)
                                    * socket.getOption(jdk.net.ExtendedSocketOptions.TCP_KEEPCOUNT))
                    .isEqualTo(60);
        }
    }

    @Test
    void onlyTheOwnersLoginCreatesADatabase() {
        String database = "jdbc:h2:mem:" + Databases.uniqueName();
        Bridge bridge = Guards.closing(Bridge.builder()
                .target("open", database)
                .target("owned", database)
                .targetLogin("owned", "sa", "pw")
                .start());
        String address = "@127.0.0.1:" + bridge.port();

        for (String login : List.of(
                "eve:x" + address + "/open",
                "eve:x" + address + "/owned",
                "sa:x" + address + "/owned",
                address.substring(1) + "/open")) {
            assertFails(ConnectionFactories.get("r2dbc:oconnector://" + login).create())
                    .isInstanceOf(R2dbcPermissionDeniedException.class)
                    .hasMessageContaining("does not exist");
        }
        assertThat(row(connect(bridge.urls().get(1)), "select current_user").get(0))
                .isEqualTo("SA");
    }

    @Test
    void twoBridgesShareARegistry() {
        SimpleMeterRegistry registry = new SimpleMeterRegistry();
        Bridge first = Guards.closing(Bridge.builder().meterRegistry(registry).start());
        Bridge second = Guards.closing(Bridge.builder().meterRegistry(registry).start());
        connect(second.url());

        first.close();

        assertThat(registry.get("sluice.logins")
                        .tag("outcome", "accepted")
                        .functionCounter()
                        .count())
                .isOne();
    }

    @Test
    void slowClientsOfTheAdminPortHoldNoThread() throws IOException {
        Bridge bridge = Guards.closing(Bridge.builder().admin("127.0.0.1", 0).start());
        URI live = URI.create(bridge.adminUrl().orElseThrow() + "/health/live");
        int before = Thread.activeCount();

        for (int client = 0; client < 200; client++) {
            Guards.closing(new Socket(live.getHost(), live.getPort()))
                    .getOutputStream()
                    .write('G');
        }

        try (InputStream answer = live.toURL().openStream()) {
            assertThat(answer).asString(UTF_8).contains("true");
        }
        assertThat(Thread.activeCount()).isLessThan(before + 100);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aFailedScriptLeavesNoTemporaryFileOpen() throws IOException {
        Jvm bridge = Jvm.start("128m", Main.class, "serve", "--port", "0", "--target", "pg=" + Databases.postgresUrl());
        Connection connection = connect(Databases.withLogin(bridge.out().readLine()) + "&maxMessageSize=1MiB");

        for (String failure :
                List.of("select 1 / 0", "selec", "select 1 / (x - 50000) from generate_series(1, 50000) x")) {
            assertFails(rows(
                    connection,
                    "create temp table t as select generate_series(1, 50000) x; delete from t returning x, md5(x::text); select repeat('x', 2000000); "
                            + failure));
        }

        assertThat(isValid(connection)).isTrue();
        try (Stream<Path> descriptors =
                Files.list(Path.of("/proc/" + bridge.process().pid() + "/fd"))) {
            for (Path descriptor : descriptors.toList()) {
                assertThat(Files.readSymbolicLink(descriptor).toString()).doesNotContain("sluice-bridge");
            }
        }
    }
}
