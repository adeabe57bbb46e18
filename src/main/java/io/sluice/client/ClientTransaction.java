package io.sluice.client;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.TransactionDefinition;
import io.sluice.pool.Lender;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A transaction or savepoint of the client, and the connection that it has for as long as it lasts. */
public final class ClientTransaction {
    private final Connection connection;
    private final AtomicInteger savepoints;
    private final AtomicBoolean hasChild = new AtomicBoolean();
    private volatile boolean begun;
    private volatile boolean workEnded;
    private volatile boolean committed;
    private volatile boolean cleanedUp;

    private ClientTransaction(Connection connection, AtomicInteger savepoints) {
        this.connection = connection;
        this.savepoints = savepoints;
    }

    public Connection connection() {
        if (workEnded || cleanedUp) {
            throw new IllegalStateException("The transaction has ended: its client can be used only inside it");
        }
        return connection;
    }

    /**
     * A cancel may withdraw the commit or cross it, and a rollback is right after either. The connection goes back only after that
     * rollback, which would otherwise hit the next borrower's transaction.
     */
    public static <T> Flux<T> outermost(
            Lender lender,
            @Nullable TransactionDefinition definition,
            Function<ClientTransaction, Publisher<? extends T>> work) {
        return lender.use(
                connection -> new ClientTransaction(connection, new AtomicInteger()),
                open -> open.run(
                        definition == null
                                ? open.connection.beginTransaction()
                                : open.connection.beginTransaction(definition),
                        work,
                        Mono.defer(() -> Mono.from(open.connection.commitTransaction()))),
                open -> open.cleanUp(open.connection::rollbackTransaction));
    }

    /** A rollback to a savepoint that does not exist would abort this transaction, so a release is never cancelled, and its outcome decides. */
    public <T> Flux<T> nested(Function<ClientTransaction, Publisher<? extends T>> work) {
        if (hasChild.getAndSet(true)) {
            throw new IllegalStateException(
                    "Two transactions cannot be open side by side inside another, since one's rollback would undo both: use concatMap");
        }
        String name = "sluice_" + savepoints.incrementAndGet();
        ClientTransaction child = new ClientTransaction(connection, savepoints);
        Mono<Void> release =
                Mono.defer(() -> Mono.from(connection.releaseSavepoint(name))).cache();
        Mono<Void> undo = Mono.defer(() ->
                child.begun && !cleanedUp ? Mono.from(connection.rollbackTransactionToSavepoint(name)) : Mono.empty());
        return Flux.usingWhen(
                Mono.just(child), unused -> child.run(connection.createSavepoint(name), work, release), unused -> {
                    hasChild.set(false);
                    return child.cleanUp(() -> child.workEnded ? release.onErrorResume(failure -> undo) : undo);
                });
    }

    /** The commit is part of the work rather than of the cleaning up, so that its error arrives unwrapped. */
    private <T> Flux<T> run(
            Publisher<Void> begin, Function<ClientTransaction, Publisher<? extends T>> work, Mono<Void> commit) {
        return Flux.from(begin)
                .thenMany(Flux.<T>defer(() -> {
                    begun = true;
                    return Flux.from(work.apply(this));
                }))
                .concatWith(commit.doFirst(() -> workEnded = true)
                        .doOnSuccess(done -> committed = true)
                        .then(Mono.empty()));
    }

    /** A rollback that fails has closed the connection, and must not hide the error that called for it. */
    private Mono<Void> cleanUp(Supplier<Publisher<Void>> rollback) {
        cleanedUp = true;
        return committed
                ? Mono.empty()
                : Mono.defer(() -> Mono.from(rollback.get())).onErrorComplete();
    }
}
