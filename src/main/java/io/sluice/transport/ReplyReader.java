package io.sluice.transport;

import io.r2dbc.spi.R2dbcException;
import org.jspecify.annotations.Nullable;

/** Reads the reply to one request as its bytes arrive. */
@FunctionalInterface
public interface ReplyReader<T> {
    /**
     * Consumes what it can. An {@link R2dbcException} says that the reply is over and was a refusal; any other exception closes the connection.
     *
     * @return the reply once it is complete, otherwise null
     */
    @Nullable
    T read(Inbox inbox);
}
