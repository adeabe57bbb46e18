package io.sluice.testing;

import static io.sluice.testing.Queries.done;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.Wrapped;
import java.lang.reflect.Proxy;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Stands between a pool and the driver, and holds the answer to one kind of call back until it is opened. */
public final class Gate implements ConnectionFactory {
    private final ConnectionFactory driver;
    private final Sinks.Empty<Void> opened = Sinks.empty();
    private final CompletableFuture<Void> reached = new CompletableFuture<>();
    private volatile String gated = "";

    public Gate(ConnectionFactory driver) {
        this.driver = driver;
    }

    public void closeFor(String method) {
        gated = method;
    }

    /** Waits until the driver has answered such a call. */
    public void awaitReached() {
        done(Mono.fromFuture(reached));
    }

    public void open() {
        opened.tryEmitEmpty();
    }

    @Override
    public Mono<Connection> create() {
        return held("create", driver.create()).map(this::proxy).single();
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return driver.getMetadata();
    }

    /** Like r2dbc-proxy's, it hides {@code Lifecycle}. */
    private Connection proxy(Connection real) {
        return (Connection) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Connection.class, Wrapped.class},
                (proxy, method, arguments) -> {
                    if (method.getName().equals("unwrap")) {
                        return arguments == null ? real : null;
                    }
                    Object answer = method.invoke(real, arguments);
                    return answer instanceof Publisher<?> publisher ? held(method.getName(), publisher) : answer;
                });
    }

    private <T> Flux<T> held(String method, Publisher<? extends T> answer) {
        return Flux.<T>from(answer)
                .collectList()
                .delayUntil(values -> method.equals(gated) && reached.complete(null) ? opened.asMono() : Mono.empty())
                .flatMapIterable(Function.identity());
    }
}
