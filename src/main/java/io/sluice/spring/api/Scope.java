package io.sluice.spring.api;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.transaction.ReactiveTransaction;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.GenericReactiveTransaction;
import org.springframework.transaction.reactive.TransactionContext;
import reactor.core.publisher.Mono;

/** A transaction that has begun, with the context as its begin has left it. */
record Scope(ReactiveTransactionManager manager, ReactiveTransaction transaction, ContextCopy inside) {
    static Mono<Scope> begin(
            ReactiveTransactionManager manager, @Nullable TransactionDefinition definition, ContextCopy copy) {
        ScopeConnections.unseal(copy.context());
        return copy.around(() -> manager.getReactiveTransaction(definition)).map(transaction -> {
            Scope scope = new Scope(manager, transaction, copy);
            if (scope.hasOwnContext()
                    && !transaction.hasTransaction()
                    && manager instanceof R2dbcTransactionManager r2dbc) {
                ScopeConnections.addTo(copy.context(), requireNonNull(r2dbc.getConnectionFactory()));
            }
            return scope;
        });
    }

    /** A nested transaction shares the context of the one around it, as does one that joins. */
    boolean hasOwnContext() {
        return !(transaction instanceof GenericReactiveTransaction generic) || generic.isNewSynchronization();
    }

    /** Many of these may be open side by side, as in a {@code flatMap}, and none is inside another. */
    boolean onlyJoins() {
        return !hasOwnContext() && !transaction.isNewTransaction() && !transaction.isNested();
    }

    /** Ends it when nothing has run in it. A rollback to its savepoint would undo what the outer transaction has done since. */
    Mono<Void> discard() {
        return inside.around(() ->
                transaction.isNested() || onlyJoins() ? manager.commit(transaction) : manager.rollback(transaction));
    }

    void seal(TransactionContext context) {
        if (manager instanceof R2dbcTransactionManager r2dbc) {
            ScopeConnections.seal(context, requireNonNull(r2dbc.getConnectionFactory()));
        }
    }
}
