package io.sluice.r2dbc;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.R2dbcTransientException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SslMode;
import io.sluice.protocol.Protocol;
import io.sluice.protocol.Session;
import io.sluice.transport.Dialer;
import io.sluice.transport.HostSelector;
import io.sluice.transport.Network;
import io.sluice.value.Codecs;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** Makes connections: asks for the password, tries the hosts, and leaves no socket behind when it fails or is cancelled. */
public final class ConnectionOpener {
    private final SluiceConfiguration configuration;
    private final Protocol protocol;
    private final Codecs codecs;
    private final Network network;
    private final HostSelector hosts;
    private final SessionOptions sessionOptions;

    public ConnectionOpener(
            SluiceConfiguration configuration, Protocol protocol, Codecs codecs, Network.Resolver resolver) {
        this.configuration = configuration;
        this.protocol = protocol;
        this.codecs = codecs;
        this.sessionOptions = new SessionOptions(configuration);
        this.network = new Network(configuration, resolver);
        this.hosts = new HostSelector(
                configuration.hosts(protocol.defaultPort(configuration.sslMode() != SslMode.DISABLE)),
                configuration.get(Settings.LOAD_BALANCE_HOSTS),
                configuration.get(Settings.HOST_RECHECK_TIME));
    }

    /** As R2DBC asks, nothing is done before there is demand. */
    public Mono<Connection> connect() {
        return Mono.create(sink -> {
            AtomicBoolean started = new AtomicBoolean();
            sink.onRequest(demand -> {
                if (!started.getAndSet(true)) {
                    connect(sink);
                }
            });
        });
    }

    private void connect(MonoSink<Connection> sink) {
        Disposable.Composite attempts = Disposables.composite();
        Disposable.Swap login = Disposables.swap();
        // In this order, or the closing socket would fail a login that is just being cancelled.
        sink.onCancel(() -> {
            login.dispose();
            attempts.dispose();
        });
        login.update(timed(configuration.password(), "The password did not arrive")
                .singleOptional()
                .flatMap(password ->
                        tryHosts(hosts.candidates().iterator(), password.orElse(null), attempts, new ArrayList<>()))
                .subscribe(
                        sink::success,
                        failure -> {
                            if (!login.isDisposed()) {
                                sink.error(failure);
                            }
                        },
                        null,
                        Context.of(sink.contextView())));
    }

    private Mono<Connection> tryHosts(
            Iterator<InetSocketAddress> candidates,
            @Nullable String password,
            Disposable.Composite attempts,
            List<String> failures) {
        return tryHost(network.dialer(candidates.next()), candidates, password, attempts, failures);
    }

    private Mono<Connection> tryHost(
            Dialer dialer,
            Iterator<InetSocketAddress> candidates,
            @Nullable String password,
            Disposable.Composite attempts,
            List<String> failures) {
        InetSocketAddress host = dialer.host();
        if (!attempts.add(dialer::abort)) {
            return Mono.empty();
        }
        Mono<Connection> login = Mono.fromRunnable(protocol::warmUp)
                .subscribeOn(Schedulers.boundedElastic())
                .then(Mono.defer(() -> protocol.login(dialer, password)))
                .flatMap(this::open);
        return timed(login, "There was no login")
                .doOnNext(connection -> hosts.answered(host))
                .onErrorResume(failure -> {
                    dialer.abort();
                    if (!isHostFault(failure)) {
                        return Mono.error(failure);
                    }
                    Optional<Dialer> sameHost =
                            failure instanceof R2dbcTimeoutException ? dialer.toOtherAddresses() : Optional.empty();
                    if (sameHost.isPresent()) {
                        return tryHost(sameHost.get(), candidates, password, attempts, failures);
                    }
                    hosts.failed(host);
                    failures.add(host.getHostString() + ":" + host.getPort() + ": "
                            + (failure instanceof UnknownHostException ? "the host is unknown" : failure.getMessage()));
                    return candidates.hasNext()
                            ? tryHosts(candidates, password, attempts, failures)
                            : Mono.error(unreachable(failures, failure));
                });
    }

    private Mono<Connection> open(Session session) {
        SluiceConnection connection = new SluiceConnection(new ConnectionContext(session, configuration, codecs));
        return sessionOptions.apply(session, connection).thenReturn(connection);
    }

    private <T> Mono<T> timed(Mono<T> step, String whatIsLate) {
        Duration timeout = configuration.get(Settings.CONNECT_TIMEOUT);
        return timeout.isZero()
                ? step
                : step.timeout(
                        timeout,
                        Mono.error(() -> new R2dbcTimeoutException(
                                whatIsLate + " within connectTimeout (" + timeout + ")", "08001")));
    }

    /** A refused login would be refused by the next host too, and would count twice towards locking the account. */
    private static boolean isHostFault(Throwable failure) {
        return failure instanceof IOException
                || failure instanceof R2dbcNonTransientResourceException
                || failure instanceof R2dbcTransientException;
    }

    private static R2dbcException unreachable(List<String> failures, Throwable last) {
        String message = "Cannot connect to " + String.join("; nor to ", failures);
        if (last instanceof R2dbcTransientResourceException busy) {
            return new R2dbcTransientResourceException(message, busy.getSqlState(), busy.getErrorCode(), last);
        }
        return last instanceof R2dbcTimeoutException
                ? new R2dbcTimeoutException(message, "08001", 0, last)
                : new R2dbcNonTransientResourceException(message, "08001", 0, last);
    }
}
