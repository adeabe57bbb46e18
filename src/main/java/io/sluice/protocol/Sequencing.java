package io.sluice.protocol;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Joins the steps of a dialogue with a server. */
public final class Sequencing {
    private Sequencing() {}

    /** Runs the steps one after another, until one fails or the statement is stopped. */
    public static <T> Mono<Void> inOrder(List<T> steps, ResultSink sink, Function<T, Mono<Void>> run) {
        return steps.size() == 1
                ? run.apply(steps.get(0))
                : Flux.fromIterable(steps)
                        .concatMap(step -> sink.mayStartMore() ? run.apply(step) : Mono.empty())
                        .then();
    }

    /** Runs the last step however the work ends. The work's failure goes before that of the last step. */
    public static <T> Mono<T> always(Mono<T> work, Supplier<Mono<Void>> lastStep) {
        return work.singleOptional()
                .onErrorResume(failure -> lastStep.get().onErrorComplete().then(Mono.error(failure)))
                .flatMap(value -> lastStep.get().then(Mono.justOrEmpty(value)));
    }

    /** Starts work that calls back once, with its failure or null. */
    public static Mono<Void> untilCalledBack(Consumer<Consumer<@Nullable Throwable>> work) {
        return Mono.create(sink -> work.accept(failure -> {
            if (failure == null) {
                sink.success();
            } else {
                sink.error(failure);
            }
        }));
    }
}
