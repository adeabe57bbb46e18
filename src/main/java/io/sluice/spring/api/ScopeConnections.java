package io.sluice.spring.api;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.connection.ConnectionHolder;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.reactive.TransactionSynchronization;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Holds the connections of a scope that has no transaction, such as {@code NOT_SUPPORTED}, and closes them when it ends. Spring would
 * make its own holder only once a connection has arrived, and drops the connection if a cancel comes in between.
 */
final class ScopeConnections extends ConnectionHolder implements TransactionSynchronization {
    private final ConnectionFactory factory;
    private final List<Connection> borrowed = new ArrayList<>(1);
    private boolean ended;

    @SuppressWarnings("NullAway") // A holder may be empty, though its constructor does not say so.
    private ScopeConnections(ConnectionFactory factory) {
        super(null);
        this.factory = factory;
        setSynchronizedWithTransaction(true);
    }

    static void addTo(TransactionContext scope, ConnectionFactory factory) {
        TransactionSynchronizationManager resources = new TransactionSynchronizationManager(scope);
        if (!resources.hasResource(factory)) {
            ScopeConnections holder = new ScopeConnections(factory);
            resources.bindResource(factory, holder);
            resources.registerSynchronization(holder);
        }
    }

    /**
     * Makes the context refuse statements once its outermost transaction has been rolled back. Work that a cancel has not yet reached would
     * otherwise commit by itself, on a connection that Spring never closes.
     */
    static void seal(TransactionContext context, ConnectionFactory factory) {
        TransactionSynchronizationManager resources = new TransactionSynchronizationManager(context);
        if (!resources.hasResource(factory)) {
            ScopeConnections holder = new ScopeConnections(factory);
            holder.end();
            resources.bindResource(factory, holder);
        }
    }

    static void unseal(TransactionContext context) {
        context.getResources()
                .values()
                .removeIf(resource -> resource instanceof ScopeConnections holder && holder.hasEnded());
    }

    private synchronized boolean hasEnded() {
        return ended;
    }

    @Override
    protected synchronized void setConnection(@Nullable Connection connection) {
        super.setConnection(connection);
        if (connection != null && ended) {
            Mono.from(connection.close()).onErrorComplete().subscribe();
        } else if (connection != null) {
            borrowed.add(connection);
        }
    }

    /** The connection stays until the scope ends, however often it is released. */
    @Override
    public void released() {}

    @Override
    public Mono<Void> suspend() {
        return TransactionSynchronizationManager.forCurrentTransaction()
                .doOnNext(scope -> scope.unbindResourceIfPossible(factory))
                .then();
    }

    @Override
    public Mono<Void> resume() {
        return TransactionSynchronizationManager.forCurrentTransaction()
                .doOnNext(scope -> scope.bindResource(factory, this))
                .then();
    }

    @Override
    public Mono<Void> afterCompletion(int status) {
        return suspend()
                .thenMany(Flux.defer(this::end))
                .flatMap(connection -> Mono.from(connection.close()).onErrorComplete())
                .then();
    }

    private synchronized Flux<Connection> end() {
        ended = true;
        return Flux.fromIterable(borrowed);
    }
}
