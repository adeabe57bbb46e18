package io.sluice.transport;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A piece of work that has a connection to itself from its start to its end. Called on the event loop. */
public interface Exchange {
    /** Does the work. Unless it throws, it calls back once, with its failure or null, when the wire is clear for the next exchange. */
    void start(Consumer<@Nullable Throwable> whenDone);

    /** Called once: after the work, or in its place if the exchange is refused. */
    void end(@Nullable Throwable failure);

    /** Whether a stalled result is cancelled to let this exchange through, as for a rollback or a close. */
    default boolean isUrgent() {
        return false;
    }

    /** Tells the running exchange that others have begun or ceased to wait behind it, or that the wire has closed. */
    default void onQueueChanged() {}

    default boolean maySendAhead() {
        return false;
    }

    /** Sends the request before its turn. The exchange will then be started whatever happens, to take its reply. */
    default void sendAhead() {}

    /** Gives up on an exchange that was sent ahead. It knows best whether the server can still be kept from running it. */
    default void refuseSent() {}

    /** False for one that was sent ahead, and whose subscriber has left or been refused. */
    default boolean isAwaited() {
        return true;
    }

    /** Whether others may send ahead while this one runs. */
    default boolean letsOthersSendAhead() {
        return false;
    }
}
