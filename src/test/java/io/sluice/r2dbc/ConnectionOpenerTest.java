package io.sluice.r2dbc;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.SluiceConnectionFactory;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.oconnector.OConnectorProtocol;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.FaultProxy;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.value.Codecs;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.netty.resources.LoopResources;

class ConnectionOpenerTest {
    private static String withHostFirst(String address) {
        return Backend.H2.url().replace("@", "@" + address + ",");
    }

    @Test
    void aFailedHostIsLeftAlone() {
        LoopbackServer broken = LoopbackServer.scripted(peer -> {});
        ConnectionFactory factory = ConnectionFactories.get(withHostFirst(broken.address()));

        for (int round = 0; round < 3; round++) {
            Backend.H2.assertAnswers(connect(factory));
        }
        assertThat(broken.accepted()).isOne();
    }

    @Test
    void untilItsTimeIsUp() {
        LoopbackServer broken = LoopbackServer.scripted(peer -> {});
        ConnectionFactory factory = ConnectionFactories.get(withHostFirst(broken.address()) + "&hostRecheckTime=0");

        connect(factory);
        connect(factory);
        assertThat(broken.accepted()).isEqualTo(2);
    }

    @Test
    void everyFailedHostIsNamed() {
        String first = LoopbackServer.scripted(peer -> {}).address();
        String second = LoopbackServer.scripted(peer -> {}).address();

        assertFails(ConnectionFactories.get("r2dbc:oconnector://" + first + "," + second + "/db")
                        .create())
                .isInstanceOf(R2dbcNonTransientResourceException.class)
                .hasMessageContainingAll(first, second);
    }

    /** A listener whose backlog is full drops what arrives. One that has room takes the connection, and then says nothing. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    @EnabledOnOs(OS.LINUX)
    void aHostsSecondAddressIsTriedWhenItsFirstIsSilent(boolean dropsPackets) throws IOException {
        SluiceConfiguration configuration = SluiceConfiguration.builder()
                .url(Backend.H2.url() + "&connectTimeout=" + (dropsPackets ? "0" : "2s"))
                .build();
        InetAddress silent = InetAddress.getByAddress(new byte[] {127, 0, 0, 2});
        ServerSocket listener = Guards.closing(new ServerSocket(configuration.get(Settings.PORT), 1, silent));
        for (int queued = 0; dropsPackets && queued < 2; queued++) {
            Guards.closing(new Socket(silent, listener.getLocalPort()));
        }

        Connection connection = done(new ConnectionOpener(
                        configuration, OConnectorProtocol.framed(configuration), Codecs.BUILT_IN, host ->
                                new InetAddress[] {silent, InetAddress.getLoopbackAddress()})
                .connect());

        Backend.H2.assertAnswers(connection);
        done(connection.close());
    }

    @Test
    void hostsAreTriedAtRandomOnRequest() {
        FaultProxy proxy = FaultProxy.before(Backend.H2.url());
        ConnectionFactory factory = ConnectionFactories.get(
                withHostFirst(proxy.url().replaceAll(".*@|/h2.*", "")) + "&loadBalanceHosts=true");

        IntStream.range(0, 40).forEach(round -> connect(factory));
        assertThat(proxy.openSockets()).isBetween(1, 39);
    }

    @Test
    void thePasswordIsAskedForOnEachConnect() {
        Iterator<String> passwords =
                List.of("stale", Databases.PASSWORD, Databases.PASSWORD).iterator();
        Supplier<String> supplier = passwords::next;
        SluiceConfiguration configuration = SluiceConfiguration.builder()
                .url(Backend.H2.url())
                .password(supplier)
                .build();
        ConnectionFactory factory = SluiceConnectionFactory.of(configuration);

        assertFails(factory.create()).isInstanceOf(R2dbcPermissionDeniedException.class);
        connect(factory);
        connect(SluiceConnectionFactory.of(
                configuration.mutate().password(Mono.fromSupplier(supplier)).build()));
        assertThat(passwords).isExhausted();
    }

    @Test
    void aSlowNameLookupHoldsUpNobodyElseAndMeetsTheTimeout() {
        LoopResources loop = LoopResources.create("own-loop", 1, true);
        Guards.<AutoCloseable>closing(loop::dispose);
        SluiceConfiguration configuration = SluiceConfiguration.builder()
                .url(Backend.H2.url())
                .set(Settings.LOOP_RESOURCES, loop)
                .build();
        Connection other = connect(SluiceConnectionFactory.of(configuration));
        CompletableFuture<Void> asked = new CompletableFuture<>();
        CompletableFuture<InetAddress[]> answer = new CompletableFuture<>();
        ConnectionOpener slow = new ConnectionOpener(
                configuration
                        .mutate()
                        .set(Settings.CONNECT_TIMEOUT, Duration.ofSeconds(1))
                        .build(),
                OConnectorProtocol.framed(configuration),
                new Codecs(List.of()),
                host -> {
                    asked.complete(null);
                    return answer.join();
                });
        CompletableFuture<Connection> connecting = slow.connect().toFuture();
        asked.join();

        Mono<String> thread = Mono.from(other.beginTransaction())
                .then(Mono.fromSupplier(() -> Thread.currentThread().getName()));
        assertThat(done(Mono.from(other.validate(ValidationDepth.REMOTE)).then(thread)))
                .startsWith("own-loop");
        assertFails(Mono.fromFuture(connecting)).isInstanceOf(R2dbcTimeoutException.class);
        answer.complete(new InetAddress[] {InetAddress.getLoopbackAddress()});
    }
}
