package io.sluice.client;

import io.r2dbc.spi.Result;
import io.r2dbc.spi.Statement;
import io.sluice.protocol.Wrappers;
import io.sluice.r2dbc.TimedStatement;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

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
}
