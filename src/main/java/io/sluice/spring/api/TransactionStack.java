package io.sluice.spring.api;

import io.sluice.pool.Handover;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.IllegalTransactionStateException;
import org.springframework.transaction.ReactiveTransaction;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.TransactionContext;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * The open transactions of one of Spring's contexts. Spring changes that context step by step while it begins or ends one, and code that
 * goes on after a cancel would see it half changed. So the manager works on a copy, to its end whatever is cancelled, and the context
 * changes in one step: when a begin is delivered, and when an end is asked for.
 */
final class TransactionStack {
    /** A scope that has been entered, and the context as it was before. */
    private record Open(Scope scope, ContextCopy outside) {}

    private final TransactionContext context;
    private final Deque<Open> open = new ArrayDeque<>();

    /** The transactions that were rolled back from here, since their subscriber or the transaction around them had gone. */
    private final Set<ReactiveTransaction> abandoned = Collections.newSetFromMap(new WeakHashMap<>());

    /** A begin waits for the latest end, since the release of an earlier savepoint would take a later one with it. */
    private volatile Mono<Void> latestEnd = Mono.empty();

    private TransactionStack(TransactionContext context) {
        this.context = context;
    }

    static TransactionStack of(TransactionContext context) {
        synchronized (context) {
            return (TransactionStack) context.getResources()
                    .computeIfAbsent(TransactionStack.class, key -> new TransactionStack(context));
        }
    }

    synchronized Mono<ReactiveTransaction> begin(
            ReactiveTransactionManager manager, @Nullable TransactionDefinition definition, ContextView caller) {
        Mono<Scope> begin = latestEnd.then(Scope.begin(manager, definition, ContextCopy.of(context)));
        Entrance entrance = new Entrance(open.peek(), caller);
        return Handover.<Scope>of(
                        handover -> handover.failWaitsOnCancel(begin), scope -> start(scope.discard(), caller))
                .flatMap(entrance::enter)
                .doFinally(signal -> entrance.delivered())
                .doOnCancel(entrance::cancel);
    }

    Mono<Void> commit(ReactiveTransactionManager manager, ReactiveTransaction transaction, ContextView caller) {
        return end(manager, transaction, true, caller);
    }

    Mono<Void> rollback(ReactiveTransactionManager manager, ReactiveTransaction transaction, ContextView caller) {
        return end(manager, transaction, false, caller);
    }

    private Mono<Void> end(
            ReactiveTransactionManager manager, ReactiveTransaction transaction, boolean commits, ContextView caller) {
        List<Mono<Void>> ends;
        synchronized (this) {
            if (abandoned.contains(transaction)) {
                return commits
                        ? Mono.error(new IllegalTransactionStateException(
                                "The transaction was rolled back, since the one around it has ended"))
                        : Mono.empty();
            }
            ends = leave(transaction, commits);
        }
        // One that only joins is not on the stack.
        Mono<Void> own = Mono.defer(() -> commits ? manager.commit(transaction) : manager.rollback(transaction));
        for (Mono<Void> end : ends) {
            own = start(end, caller);
        }
        return own;
    }

    /** Gives the context back to the transaction around this one. Returns the rollbacks of those inside it, and then its own end. */
    private synchronized List<Mono<Void>> leave(ReactiveTransaction transaction, boolean commits) {
        List<Mono<Void>> ends = new ArrayList<>(1);
        while (open.stream().anyMatch(each -> each.scope().transaction().equals(transaction))) {
            Open top = open.pop();
            Scope scope = top.scope();
            boolean isInner = !scope.transaction().equals(transaction);
            if (isInner) {
                abandoned.add(scope.transaction());
            }
            ends.add(ContextCopy.of(context)
                    .around(() -> commits && !isInner
                            ? scope.manager().commit(transaction)
                            : scope.manager().rollback(scope.transaction())));
            if (open.isEmpty() && !commits && top.outside().context().getSynchronizations() == null) {
                scope.seal(top.outside().context());
            }
            if (scope.hasOwnContext()) {
                top.outside().installIn(context);
            }
        }
        return ends;
    }

    /** Starts an end at once, so that it reaches the connection before whatever the caller does next. A cancel does not stop it. */
    private Mono<Void> start(Mono<Void> end, ContextView caller) {
        Sinks.Empty<Void> ended = Sinks.empty();
        latestEnd = ended.asMono().onErrorComplete();
        end.subscribe(null, ended::tryEmitError, ended::tryEmitEmpty, Context.of(caller));
        return ended.asMono();
    }

    /** Enters one scope as it is delivered, and leaves it at once if a cancel crosses that delivery. The stack's lock guards it. */
    private final class Entrance {
        private final @Nullable Open around;
        private final ContextView caller;
        private volatile boolean cancelled;
        private @Nullable Scope onItsWay;
        private @Nullable Thread deliverer;

        Entrance(@Nullable Open around, ContextView caller) {
            this.around = around;
            this.caller = caller;
        }

        Mono<ReactiveTransaction> enter(Scope scope) {
            if (scope.onlyJoins() || push(scope)) {
                return Mono.just(scope.transaction());
            }
            start(scope.discard(), caller);
            return cancelled
                    ? Mono.never()
                    : Mono.error(
                            new IllegalTransactionStateException(
                                    "Two transactions cannot be open side by side inside another, since Spring has one context for both: use concatMap"));
        }

        private boolean push(Scope scope) {
            synchronized (TransactionStack.this) {
                if (cancelled || !Objects.equals(open.peek(), around)) {
                    return false;
                }
                open.push(new Open(scope, ContextCopy.of(context)));
                if (scope.hasOwnContext()) {
                    scope.inside().installIn(context);
                }
                onItsWay = scope;
                deliverer = Thread.currentThread();
                return true;
            }
        }

        void delivered() {
            synchronized (TransactionStack.this) {
                onItsWay = null;
            }
        }

        /** A cancel on the delivering thread is that of an operator such as {@code take(1)}, which hands the transaction on. */
        void cancel() {
            List<Mono<Void>> ends = List.of();
            synchronized (TransactionStack.this) {
                cancelled = true;
                Scope crossed = onItsWay;
                if (crossed != null && !Thread.currentThread().equals(deliverer)) {
                    ends = leave(crossed.transaction(), false);
                    abandoned.add(crossed.transaction());
                }
            }
            ends.forEach(end -> start(end, caller));
        }
    }
}
