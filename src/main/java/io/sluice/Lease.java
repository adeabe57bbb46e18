package io.sluice;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Borrows a connection for one subscription. */
final class Lease {
    private Lease() {}

    /**
     * The borrowing itself is never cancelled: it is waited for, and then given back. When a cancel crosses the delivery, r2dbc-pool
     * both delivers the connection and lends it to the next borrower, and the two then share a transaction.
     */
    static <R, T> Flux<T> use(
            ConnectionFactory factory,
            Function<Connection, R> holder,
            Function<R, ? extends Publisher<? extends T>> work,
            Function<R, Publisher<Void>> giveBack) {
        return Flux.usingWhen(
                Mono.fromSupplier(() ->
                        Mono.<Connection>from(factory.create()).map(holder).cache()),
                borrowed -> borrowed.flatMapMany(work),
                borrowed -> borrowed.onErrorComplete().flatMapMany(giveBack));
    }
}
