package io.sluice.transport;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import io.r2dbc.spi.R2dbcException;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SslMode;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The client's side of TLS. It starts with the first byte, and never falls back to a plain connection. */
final class Tls {
    private final SslContext context;
    private final boolean verifiesHost;
    private final boolean sendsHostName;

    /** Reads files, so it blocks. */
    Tls(SluiceConfiguration configuration) throws SSLException {
        SslContextBuilder builder = configuration
                .find(Settings.SSL_CERT)
                .map(certificate -> KeyFiles.identity(
                        false,
                        Path.of(certificate),
                        configuration.find(Settings.SSL_KEY).map(Path::of).orElse(null),
                        configuration.find(Settings.SSL_PASSWORD).orElse(null)))
                .orElseGet(SslContextBuilder::forClient);
        Optional<String> roots = configuration.find(Settings.SSL_ROOT_CERT);
        if (roots.isPresent()) {
            KeyFiles.trust(
                    builder,
                    Path.of(roots.get()),
                    configuration.find(Settings.SSL_ROOT_CERT_PASSWORD).orElse(null));
        } else if (configuration.sslMode() == SslMode.REQUIRE) {
            builder.trustManager(InsecureTrustManagerFactory.INSTANCE);
        }
        context = configuration
                .find(Settings.SSL_CONTEXT_BUILDER_CUSTOMIZER)
                .orElse(Function.identity())
                .apply(builder.sslProvider(SslProvider.JDK))
                .build();
        verifiesHost = configuration.sslMode() == SslMode.VERIFY_FULL;
        sendsHostName = configuration.get(Settings.SSL_SNI);
    }

    Mono<Void> secure(Channel channel, InetSocketAddress host) {
        return Mono.<Void>create(sink -> {
            SslHandler handler = new OffLoopHandler(engine(channel, host));
            // The connect timeout covers the handshake.
            handler.setHandshakeTimeoutMillis(0);
            handler.handshakeFuture().addListener(done -> {
                if (done.isSuccess()) {
                    sink.success();
                } else {
                    sink.error(explain(done.cause()));
                }
            });
            channel.pipeline().addFirst(handler);
        });
    }

    private SSLEngine engine(Channel channel, InetSocketAddress host) {
        String name = host.getHostString();
        SSLEngine engine = context.newEngine(channel.alloc(), name, host.getPort());
        SSLParameters parameters = engine.getSSLParameters();
        // Empty rather than null, which would leave Netty's own default in force.
        parameters.setEndpointIdentificationAlgorithm(verifiesHost ? "HTTPS" : "");
        boolean isHostName = name.matches("[A-Za-z0-9][A-Za-z0-9.-]*[A-Za-z0-9]") && !name.matches("[0-9.]+");
        parameters.setServerNames(sendsHostName && isHostName ? List.of(new SNIHostName(name)) : List.of());
        engine.setSSLParameters(parameters);
        return engine;
    }

    private static R2dbcException explain(Throwable failure) {
        String causes = Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(10)
                .map(Throwable::toString)
                .collect(Collectors.joining(" "));
        String reason;
        if (causes.contains("validity check failed") || causes.contains("CertificateExpired")) {
            reason = "the server's certificate has expired or is not yet valid";
        } else if (causes.contains("PKIX path")
                || causes.contains("trustAnchors")
                || causes.contains("Signature does not match")) {
            reason =
                    "the server's certificate is not trusted. If it is self-signed, as O-Bridge's is by default, set sslRootCert to a PEM file that holds it; sslMode=require encrypts without checking who answers";
        } else if (causes.contains("No subject alternative") || causes.contains("No name matching")) {
            reason = "the server's certificate is for another host name (" + failure.getMessage()
                    + "). Connect by the name that it holds, or set sslMode=verify-ca";
        } else if (causes.contains("SslHandler removed")) {
            reason = "the server closed the connection during the handshake";
        } else if (failure instanceof SSLHandshakeException) {
            reason = failure.getMessage();
        } else {
            reason = "the server does not seem to speak TLS on this port";
        }
        return Wire.lost("TLS failed: " + reason, failure);
    }

    /** Checks certificates off the event loop. Such a task holds the engine's lock, so during the handshake a close passes the engine by. */
    private static final class OffLoopHandler extends SslHandler {
        OffLoopHandler(SSLEngine engine) {
            // What comes after the handshake, a session ticket, is too little work to hand over.
            super(
                    engine,
                    task -> (engine.getHandshakeSession() == null
                                    ? Schedulers.immediate()
                                    : Schedulers.boundedElastic())
                            .schedule(task));
        }

        private boolean isBusy() {
            return !handshakeFuture().isSuccess();
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) throws Exception {
            if (isBusy()) {
                context.fireChannelInactive();
            } else {
                super.channelInactive(context);
            }
        }

        @Override
        public void close(ChannelHandlerContext context, ChannelPromise promise) throws Exception {
            if (isBusy()) {
                context.close(promise);
            } else {
                super.close(context, promise);
            }
        }
    }
}
