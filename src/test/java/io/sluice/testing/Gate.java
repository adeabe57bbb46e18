package io.sluice.testing;

import static io.sluice.testing.Queries.done;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.Wrapped;
import java.lang.reflect.Proxy;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Stands between a pool and the driver, and holds the answer to one call back until it is opened. */
public final class Gate implements ConnectionFactory {
    private final ConnectionFactory driver;
    private volatile Sinks.Empty<Void> opened = Sinks.empty();
    private volatile CompletableFuture<Void> reached = new CompletableFuture<>();
    private volatile Predicate<String> gated = method -> false;

    public Gate(ConnectionFactory driver) {
        this.driver = driver;
    }

    public void closeFor(String method) {
        closeFor(method::equals);
    }

    /** Closes for the first call that the predicate takes, and tells when that has been answered. */
    public CompletableFuture<Void> closeFor(Predicate<String> call) {
        opened = Sinks.empty();
        reached = new CompletableFuture<>();
        gated = call;
        return reached;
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
        return held("create", driver.create())
                .map(real -> proxy(real, Connection.class))
                .single();
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return driver.getMetadata();
    }

    /** Like r2dbc-proxy's, it hides {@code Lifecycle}. */
    private <T> T proxy(T real, Class<T> type) {
        return type.cast(Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {type, Wrapped.class}, (proxy, method, arguments) -> {
                    if (method.getName().equals("unwrap")) {
                        return arguments == null ? real : null;
                    }
                    Object answer = method.invoke(real, arguments);
                    if (answer instanceof Statement statement) {
                        return proxy(statement, Statement.class);
                    }
                    return answer instanceof Publisher<?> publisher ? held(method.getName(), publisher) : answer;
                }));
    }

    private <T> Flux<T> held(String method, Publisher<? extends T> answer) {
        return Flux.<T>from(answer)
                .switchOnFirst((first, all) -> gated.test(method) && reached.complete(null)
                        ? opened.asMono().thenMany(all)
                        : all);
    }
}
