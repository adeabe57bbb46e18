package io.sluice.transport;

import io.netty.channel.Channel;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Opens the sockets of one attempt to connect, and closes them all if the attempt is given up. */
public class Dialer {
    private final Network network;
    private final InetSocketAddress host;
    private final Disposable.Composite opened = Disposables.composite();

    /** The host's addresses that have taken a connection in this or an earlier attempt. */
    private final Set<InetAddress> reached = ConcurrentHashMap.newKeySet();

    private Set<InetAddress> passedOver = Set.of();
    private volatile boolean hasOtherAddresses;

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
                    return connect(target).flatMap(channel -> {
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

    /** A dialer for the host's other addresses, if the one that took the connection was not its last. */
    public Optional<Dialer> toOtherAddresses() {
        Dialer next = new Dialer(network, host);
        next.passedOver = Set.copyOf(reached);
        next.reached.addAll(reached);
        return hasOtherAddresses ? Optional.of(next) : Optional.empty();
    }

    /** Any thread may call it. */
    public void abort() {
        opened.dispose();
    }

    private Mono<Channel> connect(InetSocketAddress target) throws UnknownHostException {
        List<InetAddress> addresses = new ArrayList<>(List.of(network.resolve(target.getHostString())));
        boolean isHost = target.equals(host);
        if (isHost && !passedOver.containsAll(addresses)) {
            addresses.removeAll(passedOver);
        }
        AddressRace race = new AddressRace(network, addresses, target.getPort());
        if (!opened.add(race)) {
            race.dispose();
        }
        return race.run().doOnNext(channel -> {
            if (isHost && channel.remoteAddress() instanceof InetSocketAddress address) {
                reached.add(address.getAddress());
                hasOtherAddresses = !reached.containsAll(addresses);
            }
        });
    }
}
