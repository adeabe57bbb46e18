package io.sluice.r2dbc;

import io.r2dbc.spi.Connection;
import io.sluice.protocol.Wrappers;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Keeps SQL that begins a transaction and never ends it from passing for a success, since its writes are about to be rolled back. */
public final class LeftOpen {
    private LeftOpen() {}

    /** A transaction that the connection had before is its owner's to end. */
    public static <T> Flux<T> refusedAfter(Flux<T> work, Connection connection) {
        return connection.isAutoCommit() ? work.concatWith(Mono.fromRunnable(() -> refuse(connection))) : work;
    }

    public static void refuse(Connection connection) {
        Reusable driver = Wrappers.find(connection, Reusable.class);
        if (driver != null && driver.isInTransaction()) {
            throw new IllegalStateException(
                    "The SQL leaves a transaction open, so its changes are rolled back. End it with COMMIT or ROLLBACK");
        }
    }
}
