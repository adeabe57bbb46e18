package io.sluice.spring.api;

import java.util.ArrayDeque;
import java.util.Queue;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** Runs steps one after another, in the order of their subscriptions. Any thread may add one. */
final class Turns {
    /** The running step, and then those that wait. */
    private final Queue<Runnable> steps = new ArrayDeque<>();

    /** A cancel does not stop the step. */
    <T> Mono<T> take(Mono<T> step) {
        return Mono.create(sink -> {
            Runnable run = () -> step.singleOptional()
                    .doOnSuccess(value -> startNext())
                    .doOnError(failure -> startNext())
                    .subscribe(
                            value -> sink.success(value.orElse(null)),
                            sink::error,
                            null,
                            Context.of(sink.contextView()));
            if (add(run)) {
                run.run();
            }
        });
    }

    /** Returns whether it is the step's turn at once. */
    private synchronized boolean add(Runnable step) {
        steps.add(step);
        return steps.size() == 1;
    }

    /** It starts on another thread, since steps that end at once would otherwise nest as deep as the queue is long. */
    private synchronized void startNext() {
        steps.remove();
        Runnable next = steps.peek();
        if (next != null) {
            Schedulers.parallel().schedule(next);
        }
    }
}
