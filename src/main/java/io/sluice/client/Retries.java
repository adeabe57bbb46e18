package io.sluice.client;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Runs a transaction again only if its failure is known to have left nothing behind. */
public final class Retries {
    private Retries() {}

    /** The attempt is given something to run once its work is done and the commit is next. */
    public static <T> Mono<T> ofTransaction(Retry retry, Function<Runnable, Mono<T>> attempt) {
        return Mono.defer(() -> {
                    AtomicBoolean committing = new AtomicBoolean();
                    // A failure that travels as a value is one that the retry never sees.
                    return attempt.apply(() -> committing.set(true))
                            .map(Mono::just)
                            .onErrorResume(
                                    failure -> !isRolledBack(failure, committing.get()),
                                    unknown -> Mono.just(Mono.error(unknown)));
                })
                .retryWhen(retry)
                .flatMap(Function.identity());
    }

    private static boolean isRolledBack(Throwable failure, boolean atCommit) {
        if (atCommit) {
            return failure instanceof R2dbcException
                    && !(failure instanceof R2dbcNonTransientResourceException
                            || failure instanceof R2dbcTransientResourceException
                            || failure instanceof R2dbcTimeoutException);
        }
        // The work may have run a transaction of its own on another connection.
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(20)
                .noneMatch(cause -> cause instanceof R2dbcException refusal
                        && ("08007".equals(refusal.getSqlState()) || "40003".equals(refusal.getSqlState())));
    }
}
