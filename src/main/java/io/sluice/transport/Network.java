package io.sluice.transport;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SslMode;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.function.Consumer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import reactor.netty.tcp.TcpClient;

/** What all connections of one factory share: event loops, socket options and the TLS context. */
public final class Network {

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

    /** The listener is given the channel before it connects. */
    TcpClient clientFor(InetSocketAddress server, Consumer<Channel> whenMade) {
        return client.remoteAddress(() -> server).doOnChannelInit((observer, channel, address) -> {
            whenMade.accept(channel);
            new KeepAlive(configuration.get(Settings.TCP_KEEP_ALIVE_TIMEOUT)).applyTo(channel);
        });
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
