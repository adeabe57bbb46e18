package io.sluice.transport;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.netty.handler.ssl.SslContextBuilder;
import io.sluice.text.SavedText;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.util.Base64;
import java.util.stream.Collectors;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Reads certificates and keys from PEM files and key stores, telling the two apart by their content. Its methods block. */
public final class KeyFiles {
    private static final int MAX_SIZE = 16 << 20;

    private KeyFiles() {}

    /** Makes the builder trust what the file holds, and nothing else. */
    public static void trust(SslContextBuilder builder, Path file, @Nullable String password) {
        try {
            byte[] content = read(file);
            if (!isKeyStore(content)) {
                builder.trustManager(pem(content));
                return;
            }
            KeyStore store = keyStore(content, password);
            if (store.size() == 0) {
                throw new KeyStoreException("it shows no certificate; does it need a password?");
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            builder.trustManager(trust);
        } catch (IOException | GeneralSecurityException | IllegalArgumentException unreadable) {
            throw cannotRead("trusted certificates", file, unreadable);
        }
    }

    /** A builder that presents the certificate. Its key is in the key file or, without one, in the same file. */
    public static SslContextBuilder identity(
            boolean server, Path certificate, @Nullable Path key, @Nullable String password) {
        try {
            byte[] content = read(certificate);
            if (isKeyStore(content)) {
                String storePassword = requireNonNullElse(password, "");
                KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
                keys.init(keyStore(content, storePassword), storePassword.toCharArray());
                return server
                        ? SslContextBuilder.forServer(keys)
                        : SslContextBuilder.forClient().keyManager(keys);
            }
            InputStream privateKey = privateKey(key == null ? content : read(key));
            return server
                    ? SslContextBuilder.forServer(pem(content), privateKey, password)
                    : SslContextBuilder.forClient().keyManager(pem(content), privateKey, password);
        } catch (IOException | GeneralSecurityException | IllegalArgumentException unreadable) {
            throw cannotRead("a certificate and its key", certificate, unreadable);
        }
    }

    private static InputStream privateKey(byte[] content) throws KeyException {
        String text = SavedText.decode(content);
        if (text.contains("BEGIN RSA PRIVATE KEY") || text.contains("BEGIN EC PRIVATE KEY")) {
            throw new KeyException("the key is not PKCS#8; convert it with: openssl pkcs8 -topk8 -nocrypt -in KEY");
        }
        return pem(content);
    }

    private static byte[] read(Path file) throws IOException {
        if (Files.size(file) > MAX_SIZE) {
            throw new IOException("it is larger than 16 MiB");
        }
        return Files.readAllBytes(file);
    }

    /** PKCS#12 and DER start a long ASN.1 sequence; JKS has a magic number. */
    private static boolean isKeyStore(byte[] content) {
        return content.length > 4
                && ((content[0] == 0x30 && content[1] < 0 && content[4] != 0x30)
                        || ByteBuffer.wrap(content).getInt() == 0xFEEDFEED);
    }

    private static InputStream pem(byte[] content) {
        boolean der = content.length > 4 && content[0] == 0x30 && content[1] < 0;
        String text = der
                ? "-----BEGIN CERTIFICATE-----\n" + Base64.getMimeEncoder().encodeToString(content)
                        + "\n-----END CERTIFICATE-----\n"
                : SavedText.decode(content);
        return new ByteArrayInputStream(text.lines()
                .map(String::strip)
                .collect(Collectors.joining("\n", "", "\n"))
                .getBytes(UTF_8));
    }

    private static KeyStore keyStore(byte[] content, @Nullable String password)
            throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(content[0] == 0x30 ? "PKCS12" : "JKS");
        store.load(new ByteArrayInputStream(content), password == null ? null : password.toCharArray());
        return store;
    }

    private static IllegalArgumentException cannotRead(String what, Path file, Exception cause) {
        String reason =
                cause instanceof NoSuchFileException ? "there is no file " + cause.getMessage() : cause.getMessage();
        return new IllegalArgumentException("Cannot read " + what + " from " + file + ": " + reason, cause);
    }
}
