package io.sluice.protocol;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Wrapped;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Lets a protocol's own commands take their turn among a connection's statements. */
public interface Turns {
    /** Runs the work on the event loop, with the wire to itself. Any thread. */
    <T> Mono<T> take(Supplier<Mono<T>> work);

    @Nullable
    Object commands();

    /** Finds a protocol's commands behind any pool or proxy. */
    static <T> T commandsOf(Connection connection, Class<T> type) {
        Object inner = connection;
        while (!(inner instanceof Turns) && inner instanceof Wrapped<?> wrapper) {
            inner = wrapper.unwrap();
        }
        Object commands = inner instanceof Turns turns ? turns.commands() : null;
        if (!type.isInstance(commands)) {
            throw new IllegalArgumentException("A connection to "
                    + connection.getMetadata().getDatabaseProductName() + " has no " + type.getSimpleName());
        }
        return type.cast(commands);
    }
}
