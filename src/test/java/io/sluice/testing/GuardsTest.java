package io.sluice.testing;

import static io.sluice.testing.Queries.done;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBufAllocator;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Schedulers;

/** The guards must be able to fail. */
class GuardsTest {
    @Test
    void seesABlockedEventLoop() {
        assertThatThrownBy(
                () -> done(Mono.fromRunnable(() -> LockSupport.parkNanos(1)).subscribeOn(Schedulers.parallel())));
        assertThat(Guards.takeViolations()).singleElement().asString().contains("Blocking call");
    }

    @Test
    void seesALeakedBuffer() {
        ByteBufAllocator.DEFAULT.directBuffer(1);
        await().untilAsserted(() -> {
            Guards.lookForLeaks();
            assertThat(Guards.takeViolations()).singleElement().asString().contains("leaked");
        });
    }

    @Test
    void seesADroppedError() {
        Operators.onErrorDropped(new IllegalStateException(), reactor.util.context.Context.empty());
        assertThat(Guards.takeViolations()).singleElement().asString().contains("dropped");
    }
}
