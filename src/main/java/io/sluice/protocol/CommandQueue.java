package io.sluice.protocol;

import io.r2dbc.spi.Connection;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Lets a protocol's own commands take their turn among a connection's statements. */
public interface CommandQueue {
    /** Runs the work on the event loop, with the wire to itself. Any thread may call it. */
    <T> Mono<T> enqueue(Supplier<Mono<T>> work);

    @Nullable
    Object commands();

    /** Finds a protocol's commands behind any pool or proxy. */
    static <T> T commandsOf(Connection connection, Class<T> type) {
        CommandQueue queue = Wrappers.find(connection, CommandQueue.class);
        Object commands = queue == null ? null : queue.commands();
        if (!type.isInstance(commands)) {
            throw new IllegalArgumentException("A connection to "
                    + connection.getMetadata().getDatabaseProductName() + " has no " + type.getSimpleName());
        }
        return type.cast(commands);
    }
}
