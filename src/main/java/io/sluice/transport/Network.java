package io.sluice.transport;

import io.netty.channel.ChannelOption;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SslMode;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import reactor.netty.tcp.TcpClient;

/** What all connections of one factory share: event loops, socket options and the TLS context. */
public final class Network {
    /** On loopback the kernel would buffer megabytes for no gain, and a cancel has to wade through them. Elsewhere it fits the buffer to the link. */
    public static final int LOOPBACK_BUFFER = 256 << 10;

    /** Looks a host up. It may block. */
    @FunctionalInterface
    public interface Resolver {
        InetAddress[] resolve(String host) throws UnknownHostException;
    }

    private final SluiceConfiguration configuration;
    private final Resolver resolver;
    private final TcpClient client;
    private @Nullable Tls tls;

    public Network(SluiceConfiguration configuration, Resolver resolver) {
        this.configuration = configuration;
        this.resolver = resolver;
        TcpClient plain = TcpClient.newConnection()
                .resolver(io.netty.resolver.NoopAddressResolverGroup.INSTANCE)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, 0)
                .option(ChannelOption.SO_KEEPALIVE, configuration.get(Settings.TCP_KEEP_ALIVE))
                .option(ChannelOption.TCP_NODELAY, true);
        client = configuration.find(Settings.LOOP_RESOURCES).map(plain::runOn).orElse(plain);
    }

    public Dialer dialer(InetSocketAddress host) {
        return new Dialer(this, host);
    }

    TcpClient clientFor(InetAddress server) {
        return server.isLoopbackAddress() ? client.option(ChannelOption.SO_RCVBUF, LOOPBACK_BUFFER) : client;
    }

    int maxMessageSize() {
        return configuration.get(Settings.MAX_MESSAGE_SIZE);
    }

    /** It blocks, so it must not run on an event loop. */
    InetAddress[] resolve(String host) throws UnknownHostException {
        return resolver.resolve(host);
    }

    /** The first call reads the key files, so it blocks. */
    synchronized Optional<Tls> tls() throws SSLException {
        if (tls == null && configuration.sslMode() != SslMode.DISABLE) {
            tls = new Tls(configuration);
        }
        return Optional.ofNullable(tls);
    }
}
