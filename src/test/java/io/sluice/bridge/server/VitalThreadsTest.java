package io.sluice.bridge.server;

import static io.sluice.testing.Queries.assertFails;

import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class VitalThreadsTest {
    @Test
    void aLoopOutlivesALackOfThreadsAndReportsAnyOtherDeath() {
        VitalThreads threads = new VitalThreads();
        Iterator<Error> errors = List.of(
                        new OutOfMemoryError("unable to create native thread"), new NoClassDefFoundError("gone"))
                .iterator();
        threads.repeat("watchdog", () -> {
            throw errors.next();
        });
        assertFails(Mono.fromFuture(threads.end())).hasMessageContainingAll("cannot go on", "watchdog", "gone");
    }

    @Test
    void aFullHeapEndsTheBridge() {
        VitalThreads vital = new VitalThreads();
        vital.repeat("starved", () -> {
            throw new OutOfMemoryError("Java heap space");
        });

        assertFails(Mono.fromFuture(vital.end()))
                .hasMessageContaining("out of memory")
                .hasCauseInstanceOf(OutOfMemoryError.class);
    }
}
