package io.sluice.client;

import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.protocol.Wrappers;
import io.sluice.r2dbc.TimedStatement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * How a statement of the client runs.
 *
 * @param generatedColumns null if none are wanted
 * @param timeout null for the connection's
 */
public record StatementOptions(
        @Nullable List<String> generatedColumns,
        int fetchSize,
        @Nullable Duration timeout) {
    public static final StatementOptions NONE = new StatementOptions(null, 0, null);

    public Flux<Result> execute(Statement statement) {
        if (generatedColumns != null) {
            statement.returnGeneratedValues(generatedColumns.toArray(String[]::new));
        }
        if (fetchSize > 0) {
            statement.fetchSize(fetchSize);
        }
        if (timeout != null) {
            TimedStatement timed = Wrappers.find(statement, TimedStatement.class);
            if (timed == null) {
                throw new UnsupportedOperationException("This driver has no timeout for one statement");
            }
            timed.timeout(timeout);
        }
        return Flux.from(statement.execute());
    }

    /** A driver may run a write without the keys that it cannot fetch, for Spring Data's sake. Whoever reads rows here wants them. */
    public <T> Publisher<T> rows(Result result, Function<? super Row, ? extends T> mapper) {
        if (generatedColumns == null) {
            return result.map((row, metadata) -> mapper.apply(row));
        }
        AtomicBoolean hasWritten = new AtomicBoolean();
        Result watched = result.filter(segment -> {
            hasWritten.compareAndSet(false, segment instanceof Result.UpdateCount count && count.value() > 0);
            return true;
        });
        return Flux.<T>from(watched.map((row, metadata) -> mapper.apply(row)))
                .switchIfEmpty(Mono.defer(() -> hasWritten.get()
                        ? Mono.error(
                                new IllegalStateException(
                                        "The write has run, and the database cannot return its generated values. Use update(), and select them"))
                        : Mono.empty()));
    }
}
