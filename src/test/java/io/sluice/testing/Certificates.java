package io.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;

/** A self-signed certificate for one host name, as a key store and as PEM files. */
public record Certificates(Path store, Path pem, Path key) {
    public static final String PASSWORD = "store-pw";
    private static final Map<String, Certificates> MADE = new ConcurrentHashMap<>();

    public static Certificates of(String host) {
        return MADE.computeIfAbsent(host, Certificates::make);
    }

    private static Certificates make(String host) {
        try {
            Path directory = Files.createTempDirectory(Files.createDirectories(Path.of("target")), "tls")
                    .toAbsolutePath();
            Path store = directory.resolve("store.p12");
            Process keytool = new ProcessBuilder(
                            Path.of(System.getProperty("java.home"), "bin", "keytool")
                                    .toString(),
                            "-genkeypair",
                            "-alias",
                            "key",
                            "-keyalg",
                            "EC",
                            "-dname",
                            "CN=" + host,
                            "-ext",
                            "san=dns:" + host,
                            "-keystore",
                            store.toString(),
                            "-storepass",
                            PASSWORD)
                    .start();
            assertThat(keytool.onExit().join().exitValue()).isZero();
            KeyStore keys = KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray());
            return new Certificates(
                    store,
                    pem(
                            directory.resolve("cert.pem"),
                            "CERTIFICATE",
                            keys.getCertificate("key").getEncoded()),
                    pem(
                            directory.resolve("key.pem"),
                            "PRIVATE KEY",
                            keys.getKey("key", PASSWORD.toCharArray()).getEncoded()));
        } catch (IOException | GeneralSecurityException failure) {
            throw new IllegalStateException(failure);
        }
    }

    private static Path pem(Path file, String label, byte[] content) throws IOException {
        return Files.writeString(
                file,
                "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(content) + "\n-----END "
                        + label + "-----\n");
    }

    public SSLContext serverContext() {
        try {
            return ((JdkSslContext) SslContextBuilder.forServer(pem.toFile(), key.toFile())
                            .sslProvider(SslProvider.JDK)
                            .build())
                    .context();
        } catch (SSLException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
