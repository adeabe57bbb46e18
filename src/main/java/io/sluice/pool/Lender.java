package io.sluice.pool;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.sluice.protocol.Wrappers;
import io.sluice.r2dbc.Reusable;
import java.util.Optional;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Lends a factory's connections so that no cancel can lose one or share one. The factory never sees a cancel, since r2dbc-pool both
 * delivers a connection and lends it again when a cancel crosses the delivery.
 */
public final class Lender {
    private static final String R2DBC_POOL = "io.r2dbc.pool.ConnectionPool";

    /** r2dbc-pool gives up after two connections that fail their validation, and after a server's restart all of them do. */
    private static final Retry PAST_STALE_CONNECTIONS = Retry.max(256)
            .filter(failure -> failure instanceof R2dbcNonTransientResourceException
                    && "Connection validation failed".equals(failure.getMessage()))
            .onRetryExhaustedThrow((retry, last) -> last.failure());

    private final ConnectionFactory factory;

    /** Only a pool's connections are reset. Another factory may hand out one that is shared, such as that of Spring's transaction. */
    private final boolean isPool;

    public Lender(ConnectionFactory factory) {
        this.factory = factory;
        this.isPool = isR2dbcPool(factory);
    }

    /** It goes by the name, since r2dbc-pool is optional. */
    public static boolean isR2dbcPool(Object candidate) {
        return candidate.getClass().getName().equals(R2DBC_POOL);
    }

    /** Lends a connection until its borrower closes it. */
    public Mono<Connection> lend() {
        return Handover.of(
                handover -> borrow().map(connection -> new Loan(this, connection, handover)),
                loan -> Mono.from(loan.close()).onErrorComplete().subscribe());
    }

    /** Lends a connection for one subscription. The last step runs before it goes back, however the work has ended. */
    public <R, T> Flux<T> use(
            Function<Connection, R> holder,
            Function<R, ? extends Publisher<? extends T>> work,
            Function<R, Mono<Void>> lastStep) {
        record Held<R>(Connection connection, R holder) {}
        // Nothing stands between the handover and usingWhen, which cleans up whatever it is given.
        return Flux.<T, Held<R>>usingWhen(
                Handover.<Held<R>>of(
                        handover -> borrow().map(connection -> new Held<>(connection, holder.apply(connection))),
                        held -> giveBack(held.connection()).onErrorComplete().subscribe()),
                held -> work.apply(held.holder()),
                held -> lastStep.apply(held.holder()).then(giveBack(held.connection())));
    }

    private Mono<Connection> borrow() {
        return Mono.<Connection>defer(() -> Mono.from(factory.create()))
                .single()
                .retryWhen(PAST_STALE_CONNECTIONS)
                .doOnNext(connection -> reusable(connection).ifPresent(Reusable::lend));
    }

    /** A cancel does not stop the return. A connection that cannot be reset has closed, so the pool will replace it. */
    Mono<Void> giveBack(Connection connection) {
        return Mono.defer(() -> reusable(connection).map(Reusable::reset).orElse(Mono.empty()))
                .onErrorComplete()
                .then(Mono.defer(() -> Mono.from(connection.close())))
                .cache();
    }

    /** A proxy between the pool and the driver hides {@code Lifecycle} from the pool, so the reset cannot be left to the pool. */
    private Optional<Reusable> reusable(Connection connection) {
        return Optional.ofNullable(isPool ? Wrappers.find(connection, Reusable.class) : null);
    }
}
