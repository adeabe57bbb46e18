package io.sluice.bridge.server;

import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import io.sluice.bridge.log.BridgeLog;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** The server's side of TLS, which starts with a connection's first byte. It takes up files that have changed, if they work. */
public final class ServerTls {
    private final Supplier<SslContextBuilder> source;
    private final List<Path> files;
    private final boolean needsClientCertificate;
    private SSLContext context;
    private List<String> stamps;

    /** The source reads the files. This throws {@link IllegalArgumentException} if they do not work. */
    public ServerTls(Supplier<SslContextBuilder> source, List<Path> files, boolean needsClientCertificate) {
        this.source = source;
        this.files = files;
        this.needsClientCertificate = needsClientCertificate;
        stamps = stamps();
        context = load();
    }

    Socket secure(Socket plain) throws IOException {
        SSLSocket secure = (SSLSocket) current().getSocketFactory().createSocket(plain, null, true);
        secure.setNeedClientAuth(needsClientCertificate);
        return secure;
    }

    /** Returns what is wrong with the certificate's dates, or null. */
    public synchronized @Nullable String datesProblem() {
        try {
            shakeHands(context).checkValidity();
            return null;
        } catch (CertificateException | SSLException invalid) {
            return "The TLS certificate is not valid now: " + invalid.getMessage();
        }
    }

    private synchronized SSLContext current() {
        List<String> now = stamps();
        if (!now.equals(stamps)) {
            stamps = now;
            try {
                context = load();
                BridgeLog.info("The TLS certificate was read again");
            } catch (RuntimeException broken) {
                BridgeLog.warn("The TLS files have changed and do not work, so the old certificate stays in use: "
                        + broken.getMessage());
            }
        }
        return context;
    }

    private List<String> stamps() {
        return files.stream()
                .map(file -> {
                    try {
                        BasicFileAttributes facts = Files.readAttributes(file, BasicFileAttributes.class);
                        return facts.lastModifiedTime() + " " + facts.size() + " " + facts.fileKey();
                    } catch (IOException missing) {
                        return "";
                    }
                })
                .toList();
    }

    private SSLContext load() {
        try {
            SSLContext fresh =
                    ((JdkSslContext) source.get().sslProvider(SslProvider.JDK).build()).context();
            shakeHands(fresh);
            return fresh;
        } catch (SSLException unusable) {
            throw new IllegalArgumentException(
                    "The TLS key and certificate do not work together: " + unusable.getMessage(), unusable);
        }
    }

    /** A handshake in memory shows whether the key belongs to the certificate. Its client trusts anybody, and is used for nothing else. */
    private static X509Certificate shakeHands(SSLContext serverSide) throws SSLException {
        SSLEngine server = serverSide.createSSLEngine();
        server.setUseClientMode(false);
        SSLEngine client = ((JdkSslContext) SslContextBuilder.forClient()
                        .sslProvider(SslProvider.JDK)
                        .trustManager(InsecureTrustManagerFactory.INSTANCE)
                        .build())
                .context()
                .createSSLEngine();
        client.setUseClientMode(true);
        ByteBuffer toServer = ByteBuffer.allocate(1 << 18);
        ByteBuffer toClient = ByteBuffer.allocate(1 << 18);
        client.beginHandshake();
        for (int turn = 0;
                turn < 100 && client.getHandshakeStatus() != SSLEngineResult.HandshakeStatus.NOT_HANDSHAKING;
                turn++) {
            step(client, toClient, toServer);
            step(server, toServer, toClient);
        }
        return (X509Certificate) client.getSession().getPeerCertificates()[0];
    }

    private static void step(SSLEngine engine, ByteBuffer in, ByteBuffer out) throws SSLException {
        engine.wrap(ByteBuffer.allocate(0), out);
        engine.unwrap(in.flip(), ByteBuffer.allocate(1 << 16));
        in.compact();
        for (Runnable task = engine.getDelegatedTask(); task != null; task = engine.getDelegatedTask()) {
            task.run();
        }
    }
}
