package io.sluice.transport;

import io.netty.channel.Channel;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Connects to the first of a host's addresses that answers. One that is silent keeps its chance while the next is tried. */
final class AddressRace implements Disposable {
    /** RFC 8305 recommends this delay. */
    private static final Duration HEAD_START = Duration.ofMillis(250);

    private final Network network;
    private final List<InetAddress> addresses;
    private final int port;
    private final List<Channel> channels = new ArrayList<>();

    /** Reactor Netty keeps its subscriber for the socket's life. The sink keeps it from holding on to the caller's objects too. */
    private final Sinks.One<Channel> winner = Sinks.one();

    private int started;
    private int failed;
    private boolean isOver;

    AddressRace(Network network, List<InetAddress> addresses, int port) {
        this.network = network;
        this.addresses = addresses;
        this.port = port;
    }

    /** The channel is emitted on its event loop. */
    Mono<Channel> run() {
        start(0);
        return winner.asMono()
                .flatMap(channel -> Mono.create(sink -> channel.eventLoop().execute(() -> sink.success(channel))));
    }

    private synchronized boolean claim(int index) {
        boolean isNext = !isOver && index == started && index < addresses.size();
        started += isNext ? 1 : 0;
        return isNext;
    }

    private void start(int index) {
        if (!claim(index)) {
            return;
        }
        network.clientFor(new InetSocketAddress(addresses.get(index), port), this::enter)
                .connect()
                .subscribe(connection -> connected(connection.channel()), failure -> {
                    start(index + 1);
                    if (isLastFailure()) {
                        winner.tryEmitError(failure);
                    }
                });
        if (index + 1 < addresses.size()) {
            Mono.delay(HEAD_START).subscribe(late -> start(index + 1));
        }
    }

    private synchronized void enter(Channel channel) {
        channels.add(channel);
        if (isOver) {
            close(channel);
        }
    }

    private synchronized boolean isLastFailure() {
        return ++failed == addresses.size();
    }

    private void connected(Channel channel) {
        if (end(channel)) {
            winner.tryEmitValue(channel);
        }
    }

    /** Closes every other channel, and returns whether the race was still open. */
    private synchronized boolean end(@Nullable Channel kept) {
        boolean wasOpen = !isOver;
        isOver = true;
        if (wasOpen || kept == null) {
            channels.stream().filter(channel -> !channel.equals(kept)).forEach(AddressRace::close);
        }
        return wasOpen;
    }

    /** Closes the winner too. */
    @Override
    public void dispose() {
        end(null);
    }

    private static void close(Channel channel) {
        channel.eventLoop().execute(channel::close);
    }
}
