package io.sluice.protocol;

import org.jspecify.annotations.Nullable;

/** The one keeper of a connection's transaction state, as a session sees it. Called on the event loop. */
public interface TransactionOwner {
    /** Passes on the server's latest word. */
    void report(TransactionState state);

    /** The state in which the next request will run, counting a begin that has been deferred. */
    TransactionState state();

    boolean hasDeferredBegin();

    /** Returns the deferred begin, if there is one. The caller must send it with the request that it is sending. */
    @Nullable
    TransactionOptions takeBegin();
}
