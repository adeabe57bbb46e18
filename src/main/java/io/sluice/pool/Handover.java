package io.sluice.pool;

import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;

/**
 * Brings a resource to a subscriber that may cancel at any moment. The source never sees the cancel. What it makes is either
 * delivered or given to a function for unclaimed values, whereas Reactor's own sinks drop a value that a cancel crosses.
 */
public final class Handover<T> implements Subscription {
    private final CoreSubscriber<? super T> subscriber;
    private final Function<Handover<T>, Mono<T>> source;
    private final Consumer<T> unclaimed;
    private final AtomicBoolean started = new AtomicBoolean();
    private final AtomicBoolean settled = new AtomicBoolean();
    private final Sinks.Empty<Void> cancel = Sinks.unsafe().empty();
    private volatile @Nullable Thread canceller;
    private volatile @Nullable Thread deliverer;

    private Handover(
            CoreSubscriber<? super T> subscriber, Function<Handover<T>, Mono<T>> source, Consumer<T> unclaimed) {
        this.subscriber = subscriber;
        this.source = source;
        this.unclaimed = unclaimed;
    }

    public static <T> Mono<T> of(Function<Handover<T>, Mono<T>> source, Consumer<T> unclaimed) {
        return new Mono<>() {
            @Override
            public void subscribe(CoreSubscriber<? super T> subscriber) {
                subscriber.onSubscribe(new Handover<>(subscriber, source, unclaimed));
            }
        };
    }

    /**
     * Turns this handover's cancel into an error for any handover that the work still waits for. The work can then clean up, and
     * does not wait for a full pool on behalf of a subscriber that has left.
     */
    public <R> Mono<R> failWaitsOnCancel(Mono<R> work) {
        return work.contextWrite(context -> context.put(Handover.class, this));
    }

    /**
     * Runs the action on a cancel that is yet to come, or on one that has crossed the delivery which this thread is making. Any other
     * earlier cancel may be that of an operator such as {@code take(1)}, which hands the value on.
     */
    void onRealCancel(Runnable action) {
        Thread earlier = canceller;
        Thread here = Thread.currentThread();
        if (earlier == null || (here.equals(deliverer) && !here.equals(earlier))) {
            cancel.asMono().subscribe(null, null, action);
        }
    }

    @Override
    public void request(long count) {
        if (!Operators.validate(count) || started.getAndSet(true)) {
            return;
        }
        Context context = subscriber.currentContext();
        context.<Handover<?>>getOrEmpty(Handover.class)
                .ifPresent(outer -> outer.cancel
                        .asMono()
                        .subscribe(null, null, () -> fail(new CancellationException("The subscriber has left"))));
        if (!settled.get()) {
            Mono.defer(() -> source.apply(this))
                    .singleOptional()
                    .subscribe(this::deliver, this::fail, null, context.delete(Handover.class));
        }
    }

    @Override
    public void cancel() {
        canceller = Thread.currentThread();
        settled.set(true);
        cancel.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
    }

    private void deliver(Optional<T> value) {
        if (settled.getAndSet(true)) {
            value.ifPresent(unclaimed);
        } else {
            deliverer = Thread.currentThread();
            value.ifPresent(subscriber::onNext);
            deliverer = null;
            subscriber.onComplete();
        }
    }

    private void fail(Throwable failure) {
        if (!settled.getAndSet(true)) {
            subscriber.onError(failure);
        }
    }
}
