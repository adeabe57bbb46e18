package io.sluice.spring.api;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.reactive.TransactionContextManager;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** A private copy of Spring's transaction context, which the manager can change without the application's code seeing it. */
record ContextCopy(Context reactor) {
    static ContextCopy of(TransactionContext original) {
        ContextCopy copy = new ContextCopy(TransactionContextManager.getOrCreateContext()
                .apply(TransactionContextManager.getOrCreateContextHolder().apply(Context.empty())));
        transfer(original, copy.context());
        return copy;
    }

    TransactionContext context() {
        return reactor.get(TransactionContext.class);
    }

    <T> Mono<T> around(Supplier<Mono<T>> call) {
        return Mono.defer(call).contextWrite(reactor);
    }

    void installIn(TransactionContext shared) {
        transfer(context(), shared);
    }

    /** Each context keeps its own stack, so the transactions of a callback such as {@code beforeCommit} get a new one. */
    private static void transfer(TransactionContext from, TransactionContext to) {
        Map<Object, Object> resources = new LinkedHashMap<>(from.getResources());
        resources.remove(TransactionStack.class);
        // In this order, so that a reader on another thread never finds a factory without its holder.
        to.getResources().putAll(resources);
        to.getResources().keySet().removeIf(key -> key != TransactionStack.class && !resources.containsKey(key));
        to.setSynchronizations(
                from.getSynchronizations() == null ? null : new LinkedHashSet<>(from.getSynchronizations()));
        to.setCurrentTransactionName(from.getCurrentTransactionName());
        to.setCurrentTransactionReadOnly(from.isCurrentTransactionReadOnly());
        to.setCurrentTransactionIsolationLevel(from.getCurrentTransactionIsolationLevel());
        to.setActualTransactionActive(from.isActualTransactionActive());
    }
}
