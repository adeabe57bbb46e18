package io.sluice.client;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.sluice.protocol.Reusable;
import io.sluice.protocol.Wrappers;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;
import reactor.util.retry.Retry;

/**
 * Lends a factory's connections so that no cancel can lose one or share one.
 *
 * <p>The factory never sees a cancel: a borrow is waited for, and then given back. When a cancel crosses its delivery, r2dbc-pool both
 * delivers the connection and lends it again. The borrower gets a {@link Loan}, which comes back by itself if a cancel makes the
 * borrower's own operators drop it.
 */
public final class Lender {

    private static final String R2DBC_POOL = "io.r2dbc.pool.ConnectionPool";

    /** r2dbc-pool gives up after two connections that fail their validation, and after a server's restart all of them do. */
    private static final Retry PAST_STALE_CONNECTIONS = Retry.max(256)
            .filter(failure -> failure instanceof R2dbcNonTransientResourceException
                    && "Connection validation failed".equals(failure.getMessage()))
            .onRetryExhaustedThrow((retry, last) -> last.failure());

    private final ConnectionFactory factory;
    private final boolean isPool;

    public Lender(ConnectionFactory factory) {
        this.factory = factory;
        // Any other factory may hand out a connection that is somebody else's too, such as that of Spring's
        // transaction.
        this.isPool = isR2dbcPool(factory);
    }

    /** It goes by the name, since r2dbc-pool is optional. */
    public static boolean isR2dbcPool(Object candidate) {
        return candidate.getClass().getName().equals(R2DBC_POOL);
    }

    public Mono<Connection> lend() {
        return loans().cast(Connection.class);
    }

    /** Lends a connection for one subscription. The last step runs before it goes back, however the work has ended. */
    public <R, T> Flux<T> use(
            Function<Connection, R> holder,
            Function<R, ? extends Publisher<? extends T>> work,
            Function<R, Mono<Void>> lastStep) {
        // Nothing stands between the delivery and usingWhen, which cleans up whatever it is given.
        return Flux.defer(() -> {
            AtomicReference<R> held = new AtomicReference<>();
            return Flux.<T, Loan>usingWhen(
                    loans(),
                    loan -> work.apply(held.updateAndGet(none -> holder.apply(kept(loan)))),
                    loan -> Mono.justOrEmpty(held.get()).flatMap(lastStep).then(loan.close()));
        });
    }

    /** The connection behind the loan, and behind that of a factory which lends in this way itself. Neither can then be revoked. */
    private static Connection kept(Loan loan) {
        Connection inner = loan.unwrap();
        return inner instanceof Loan nested ? kept(nested) : requireNonNullElse(inner, loan);
    }

    private Mono<Loan> loans() {
        return Mono.create(sink -> {
            AtomicBoolean settled = new AtomicBoolean();
            sink.onCancel(() -> settled.set(true));
            borrow().subscribe(
                            connection -> {
                                Loan loan = new Loan(this, connection);
                                if (settled.getAndSet(true)) {
                                    loan.close().subscribe();
                                } else {
                                    sink.success(loan);
                                    loan.revokeIfLeftUnused();
                                }
                            },
                            failure -> {
                                if (!settled.getAndSet(true)) {
                                    sink.error(failure);
                                }
                            },
                            null,
                            Context.of(sink.contextView()));
        });
    }

    /** It must not be cancelled. */
    Mono<Connection> borrow() {
        return Mono.<Connection>defer(() -> Mono.from(factory.create()))
                .single()
                .retryWhen(PAST_STALE_CONNECTIONS)
                .doOnNext(connection -> {
                    Reusable reusable = reusable(connection);
                    if (reusable != null) {
                        reusable.lend();
                    }
                });
    }

    /** It must not be cancelled. A connection that cannot be reset has closed, so the pool will replace it. */
    Mono<Void> giveBack(Connection connection) {
        Reusable reusable = reusable(connection);
        return (reusable == null ? Mono.<Void>empty() : reusable.reset())
                .onErrorComplete()
                .then(Mono.defer(() -> Mono.from(connection.close())));
    }

    /** A proxy between the pool and the driver hides {@code Lifecycle} from the pool, so the reset cannot be left to the pool. */
    private @Nullable Reusable reusable(Connection connection) {
        return isPool ? Wrappers.find(connection, Reusable.class) : null;
    }
}
