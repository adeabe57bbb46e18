package io.sluice.spring.api;

import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.NoTransactionException;
import org.springframework.transaction.ReactiveTransaction;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.TransactionContext;
import reactor.core.publisher.Mono;
import reactor.util.context.ContextView;

/**
 * Makes Spring's transaction manager safe against cancels. On its own, a cancel makes it end an inner and an outer transaction at the
 * same time, and the outer one's connection is never closed. Under Spring Boot this is applied by itself.
 *
 * <pre>{@code
 * ReactiveTransactionManager manager = SluiceTransactionManager.of(new R2dbcTransactionManager(pool));
 * }</pre>
 */
public final class SluiceTransactionManager implements ReactiveTransactionManager {
    private final ReactiveTransactionManager manager;

    private SluiceTransactionManager(ReactiveTransactionManager manager) {
        this.manager = manager;
    }

    /** {@return a safe front for the manager} */
    public static SluiceTransactionManager of(ReactiveTransactionManager manager) {
        return manager instanceof SluiceTransactionManager safe ? safe : new SluiceTransactionManager(manager);
    }

    @Override
    public Mono<ReactiveTransaction> getReactiveTransaction(@Nullable TransactionDefinition definition) {
        return withStack((stack, caller) -> stack.begin(manager, definition, caller));
    }

    @Override
    public Mono<Void> commit(ReactiveTransaction transaction) {
        return withStack((stack, caller) -> stack.commit(manager, transaction, caller));
    }

    @Override
    public Mono<Void> rollback(ReactiveTransaction transaction) {
        return withStack((stack, caller) -> stack.rollback(manager, transaction, caller));
    }

    private static <T> Mono<T> withStack(BiFunction<TransactionStack, ContextView, Mono<T>> call) {
        return Mono.deferContextual(caller -> caller.<TransactionContext>getOrEmpty(TransactionContext.class)
                .map(context -> call.apply(TransactionStack.of(context), caller))
                .orElseGet(() -> Mono.error(new NoTransactionException("No transaction in context"))));
    }
}
