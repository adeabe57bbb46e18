package io.sluice.bridge.server;

import static io.sluice.testing.Queries.assertFails;

import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class VitalThreadsTest {
    @Test
    void aLoopOutlivesAFullHeapAndReportsAnyOtherDeath() {
        VitalThreads threads = new VitalThreads();
        Iterator<Error> errors = List.of(new OutOfMemoryError(), new NoClassDefFoundError("gone"))
                .iterator();
        threads.repeat("watchdog", () -> {
            throw errors.next();
        });
        assertFails(Mono.fromFuture(threads.end())).hasMessageContainingAll("cannot go on", "watchdog", "gone");
    }

    @Test
    void aHeapThatStaysFullEndsTheBridge() {
        VitalThreads vital = new VitalThreads();
        vital.repeat("starved", () -> {
            throw new OutOfMemoryError();
        });

        assertFails(Mono.fromFuture(vital.end())).hasMessageContaining("heap stays full");
    }
}
