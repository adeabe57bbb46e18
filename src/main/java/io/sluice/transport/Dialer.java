package io.sluice.transport;

import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.function.Function;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** Opens the sockets of one attempt to connect, and closes them all if the attempt is given up. */
public class Dialer {
    private final Network network;
    private final InetSocketAddress host;
    private final Disposable.Composite opened = Disposables.composite();

    Dialer(Network network, InetSocketAddress host) {
        this.network = network;
        this.host = host;
    }

    /** Connects to the host of this attempt. The wire is emitted on its event loop. */
    public Mono<Wire> dial() {
        return dial(host);
    }

    /** Connects to a host that the first one referred to. */
    public Mono<Wire> dial(InetSocketAddress target) {
        return Mono.fromCallable(() -> {
                    Optional<Tls> tls = network.tls();
                    return connect(network.resolve(target.getHostString()), 0, target.getPort())
                            .flatMap(channel -> {
                                Wire wire = new Wire(channel, network.maxMessageSize());
                                channel.config().setAutoRead(true);
                                return tls.map(client -> client.secure(channel, target))
                                        .orElse(Mono.empty())
                                        .thenReturn(wire);
                            });
                })
                .subscribeOn(Schedulers.boundedElastic())
                .flatMap(Function.identity());
    }

    public InetSocketAddress host() {
        return host;
    }

    /** A dialer for a further connection, whose sockets have a life of their own. */
    public Dialer another(InetSocketAddress target) {
        return new Dialer(network, target);
    }

    /** Any thread may call it. */
    public void abort() {
        opened.dispose();
    }

    private Mono<Channel> connect(InetAddress[] addresses, int index, int port) {
        // Reactor Netty keeps its subscriber for the socket's life. The sink keeps it from holding on to the caller's
        // objects too.
        Sinks.One<Channel> connected = Sinks.one();
        network.clientFor(addresses[index])
                .remoteAddress(() -> new InetSocketAddress(addresses[index], port))
                .doOnChannelInit((observer, channel, address) -> closeOnAbort(channel))
                .connect()
                .subscribe(connection -> connected.tryEmitValue(connection.channel()), connected::tryEmitError);
        Mono<Channel> attempt = connected
                .asMono()
                .flatMap(channel -> Mono.create(sink -> channel.eventLoop().execute(() -> sink.success(channel))));
        return index + 1 == addresses.length
                ? attempt
                : attempt.onErrorResume(IOException.class, refused -> connect(addresses, index + 1, port));
    }

    private void closeOnAbort(Channel channel) {
        Disposable close = () -> channel.eventLoop().execute(channel::close);
        if (!opened.add(close)) {
            close.dispose();
        }
    }
}
