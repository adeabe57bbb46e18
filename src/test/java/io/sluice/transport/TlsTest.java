package io.sluice.transport;

import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.sluice.SluiceConnectionFactory;
import io.sluice.bridge.Bridge;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.testing.Backend;
import io.sluice.testing.Certificates;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import io.sluice.testing.Peer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.reactivestreams.Publisher;

class TlsTest {
    private static final Certificates SERVER = Certificates.of("localhost");
    private static final Certificates OTHER = Certificates.of("other.invalid");

    private static String urlOf(Bridge.Builder builder) {
        return Guards.closing(builder.start()).url().replace("127.0.0.1", "localhost");
    }

    private static Publisher<? extends Connection> attempt(String url) {
        return ConnectionFactories.get(url).create();
    }

    @Test
    void pemFilesAndKeyStoresServeOnBothSides(@TempDir Path directory) throws IOException {
        Path savedOnWindows = Files.writeString(
                directory.resolve("ca.txt"),
                "\uFEFF" + Files.readString(SERVER.pem()).replaceAll("\\R", " \r\n"),
                UTF_16LE);

        Backend.H2.assertAnswers(connect(urlOf(Bridge.builder().tls(SERVER.store(), null, Certificates.PASSWORD))
                + "&sslRootCert=" + savedOnWindows));
        Backend.H2.assertAnswers(connect(
                urlOf(Bridge.builder().tls(SERVER.pem(), SERVER.key(), null)).replace("oconnector", "obridge")
                        + "&sslRootCert=" + SERVER.store() + "&sslRootCertPassword=" + Certificates.PASSWORD));
    }

    @Test
    void eachModeChecksWhatItSays() {
        String url = urlOf(Bridge.builder().tls(OTHER.pem(), OTHER.key(), null));

        assertFails(attempt(url)).hasMessageContainingAll("not trusted", "sslRootCert");
        assertFails(attempt(url + "&sslMode=verify-ca&sslRootCert=" + SERVER.pem()))
                .hasMessageContaining("not trusted");
        assertFails(attempt(url + "&sslRootCert=" + OTHER.pem())).hasMessageContaining("another host name");
        assertFails(attempt(url + "&sslRootCert=missing.pem")).hasMessageContaining("there is no file missing.pem");
        assertFails(attempt(url.replace("r2dbcs", "r2dbc"))).hasMessageContaining("r2dbcs:");
        Backend.H2.assertAnswers(connect(url + "&sslMode=verify-ca&sslRootCert=" + OTHER.pem()));
        Backend.H2.assertAnswers(connect(url + "&sslMode=require"));
    }

    @Test
    void aClientCertificateIsChecked() {
        String url =
                urlOf(Bridge.builder().tls(SERVER.pem(), SERVER.key(), null).requireClientCertificates(OTHER.pem()))
                        + "&sslMode=require";

        assertFails(attempt(url)).isInstanceOf(R2dbcNonTransientResourceException.class);
        Backend.H2.assertAnswers(connect(url + "&sslCert=" + OTHER.pem() + "&sslKey=" + OTHER.key()));
        Backend.H2.assertAnswers(connect(url + "&sslCert=" + OTHER.store() + "&sslPassword=" + Certificates.PASSWORD));
    }

    @Test
    void theHostNameIsSentAndTheCustomizerHasTheLastWord() {
        CompletableFuture<ExtendedSSLSession> seen = new CompletableFuture<>();
        LoopbackServer server = Guards.closing(new LoopbackServer(
                SERVER.serverContext().getServerSocketFactory(),
                peer -> seen.complete((ExtendedSSLSession) ((SSLSocket) peer.socket).getSession())));

        assertFails(SluiceConnectionFactory.of(SluiceConfiguration.builder()
                        .url("r2dbcs:oconnector://localhost:" + server.port())
                        .set(
                                Settings.SSL_CONTEXT_BUILDER_CUSTOMIZER,
                                tls -> tls.trustManager(SERVER.pem().toFile()).protocols("TLSv1.2"))
                        .build())
                .create());

        assertThat(seen.join().getProtocol()).isEqualTo("TLSv1.2");
        assertThat(seen.join().getRequestedServerNames()).containsExactly(new SNIHostName("localhost"));
    }

    @Test
    void aHandshakeThatNeverEndsMeetsTheConnectTimeout() {
        LoopbackServer server = LoopbackServer.scripted(Peer::drain);

        assertFails(attempt("r2dbcs:oconnector://" + server.address() + "?sslMode=require&connectTimeout=1s"))
                .isInstanceOf(R2dbcTimeoutException.class);
        server.verify();
    }
}
