package io.sluice.spring.api;

import org.jspecify.annotations.Nullable;
import org.springframework.transaction.ReactiveTransaction;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import reactor.core.publisher.Mono;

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
        return TransactionStack.current().flatMap(stack -> stack.begin(manager, definition));
    }

    @Override
    public Mono<Void> commit(ReactiveTransaction transaction) {
        return TransactionStack.current().flatMap(stack -> stack.commit(manager, transaction));
    }

    @Override
    public Mono<Void> rollback(ReactiveTransaction transaction) {
        return TransactionStack.current().flatMap(stack -> stack.rollback(manager, transaction));
    }
}
