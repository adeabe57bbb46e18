package io.sluice.spring.api;

import io.sluice.pool.Handover;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.ReactiveTransaction;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.GenericReactiveTransaction;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.reactive.TransactionContextManager;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/** The open transactions of one of Spring's contexts. They begin and end one at a time, never halfway, and the innermost first. */
final class TransactionStack {
    private record Open(ReactiveTransactionManager manager, ReactiveTransaction transaction) {}

    private final ContextView subscriber;
    private final Shared shared;

    /** What all calls with the same context have in common. Only the call whose turn it is touches the open transactions. */
    private record Shared(TransactionContext context, Turns turns, Deque<Open> open) {
        Shared(TransactionContext context) {
            this(context, new Turns(), new ArrayDeque<>());
        }
    }

    private TransactionStack(ContextView subscriber, Shared shared) {
        this.subscriber = subscriber;
        this.shared = shared;
    }

    static Mono<TransactionStack> current() {
        return Mono.deferContextual(subscriber -> TransactionContextManager.currentContext()
                .map(context -> new TransactionStack(subscriber, sharedBy(subscriber, context))));
    }

    private static Shared sharedBy(ContextView subscriber, TransactionContext context) {
        Shared ofCallback = subscriber.getOrDefault(Shared.class, null);
        if (ofCallback != null && ofCallback.context().equals(context)) {
            return ofCallback;
        }
        synchronized (context) {
            return (Shared) context.getResources().computeIfAbsent(Shared.class, key -> new Shared(context));
        }
    }

    Mono<ReactiveTransaction> begin(ReactiveTransactionManager manager, @Nullable TransactionDefinition definition) {
        return Handover.of(
                handover -> inTurn(() -> handover.failWaitsOnCancel(manager.getReactiveTransaction(definition))
                        .doOnNext(begun -> {
                            if (!onlyJoins(begun)) {
                                shared.open().push(new Open(manager, begun));
                            }
                        })),
                unclaimed -> rollback(manager, unclaimed)
                        .onErrorComplete()
                        .contextWrite(subscriber)
                        .subscribe());
    }

    /** Many such transactions may be open side by side, as in a {@code flatMap}, and none is inside another. */
    private static boolean onlyJoins(ReactiveTransaction transaction) {
        return transaction instanceof GenericReactiveTransaction generic
                && !generic.isNewTransaction()
                && !generic.isNewSynchronization();
    }

    Mono<Void> commit(ReactiveTransactionManager manager, ReactiveTransaction transaction) {
        return end(transaction, () -> manager.commit(transaction));
    }

    /** An inner transaction may have been rolled back with its outer one already. */
    Mono<Void> rollback(ReactiveTransactionManager manager, ReactiveTransaction transaction) {
        return end(transaction, () -> transaction.isCompleted() ? Mono.empty() : manager.rollback(transaction));
    }

    private Mono<Void> end(ReactiveTransaction transaction, Supplier<Mono<Void>> how) {
        return Handover.of(
                handover -> inTurn(() -> Flux.fromIterable(popDownTo(transaction))
                        .concatMap(inner ->
                                inner.manager().rollback(inner.transaction()).onErrorComplete())
                        .then(Mono.defer(how))),
                nothing -> {});
    }

    /** Takes the transaction off the stack, and returns those that were begun inside it and are still open. */
    private List<Open> popDownTo(ReactiveTransaction transaction) {
        List<Open> inside = new ArrayList<>();
        if (shared.open().stream().anyMatch(open -> open.transaction().equals(transaction))) {
            for (Open top = shared.open().pop();
                    !top.transaction().equals(transaction);
                    top = shared.open().pop()) {
                inside.add(top);
            }
        }
        return inside;
    }

    /** A callback such as {@code beforeCommit} may run transactions. They get turns of their own, or they would wait for that commit. */
    private <T> Mono<T> inTurn(Supplier<Mono<T>> step) {
        return shared.turns()
                .take(Mono.defer(step).contextWrite(Context.of(Shared.class, new Shared(shared.context()))));
    }
}
