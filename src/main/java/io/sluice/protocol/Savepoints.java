package io.sluice.protocol;

import reactor.core.publisher.Mono;

/** A session whose transactions have savepoints. */
public interface Savepoints {
    /** Called only inside a transaction. */
    Mono<Void> savepoint(SavepointAction action, String name);
}
