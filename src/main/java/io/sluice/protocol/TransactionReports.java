package io.sluice.protocol;

import io.r2dbc.spi.IsolationLevel;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A session in which SQL can begin and end transactions, and which learns from its server when that has happened. */
public interface TransactionReports {
    /** Called once. The session reports the state at once, and then with each reply. It keeps no copy. */
    void reportTo(TransactionOwner owner);

    /** The level in force now, where the server tells it. Any thread may call it. */
    default @Nullable IsolationLevel reportedIsolation() {
        return null;
    }

    /** Whether a begin with these options cannot be refused, and may wait for the next request. See {@link TransactionOwner#takeBegin}. */
    default boolean canDeferBegin(TransactionOptions options) {
        return false;
    }

    /** Called only in the state {@link TransactionState#MANUAL}. */
    default Mono<Void> resumeAutoCommit() {
        return Mono.empty();
    }
}
