package io.sluice.protocol;

import java.time.Duration;
import reactor.core.publisher.Mono;

/** A session that can limit how long the database waits for a lock. */
public interface LockWaits {
    Mono<Void> setLockWaitTimeout(Duration timeout);

    /** Goes back to the database's own limit. */
    Mono<Void> resetLockWaitTimeout();

    static UnsupportedOperationException lackedBy(String who) {
        return Errors.unsupported(who, "lock wait timeout; use statementTimeout, or FOR UPDATE WAIT in the statement");
    }
}
