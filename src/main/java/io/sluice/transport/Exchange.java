package io.sluice.transport;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A piece of work that has a connection to itself from its start to its end. Called on the event loop. */
public interface Exchange {
    /** Does the work. The result is never cancelled, and terminates once the wire is clear for the next exchange. */
    Mono<Void> start();

    /** Called once: after the work, or in its place if the exchange is refused. */
    void end(@Nullable Throwable failure);

    /** Whether a stalled result is cancelled to let this exchange through, as for a rollback or a close. */
    default boolean isUrgent() {
        return false;
    }

    /** Tells the running exchange that others have begun or ceased to wait behind it, or that the wire has closed. */
    default void onQueueChanged() {}

    /** Sends the request before its turn, if that can be done. The exchange will then be started whatever happens, to take its reply. */
    default boolean sendAhead() {
        return false;
    }

    /** Whether the running exchange will send nothing more, so that others may send ahead. */
    default boolean hasSentAll() {
        return false;
    }
}
