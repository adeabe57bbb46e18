package io.sluice.testing;

import io.netty.buffer.ByteBufAllocator;
import io.netty.util.ResourceLeakDetector;
import io.netty.util.ResourceLeakDetectorFactory;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Logger;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import reactor.blockhound.BlockHound;
import reactor.blockhound.BlockingOperationError;
import reactor.core.publisher.Hooks;

/** Fails any test in which an event loop blocked, a buffer leaked or an error was dropped, even if nobody saw the exception. */
public final class Guards implements BeforeAllCallback, AfterEachCallback, AfterAllCallback {
    private static final Queue<Throwable> VIOLATIONS = new ConcurrentLinkedQueue<>();
    private static final Deque<AutoCloseable> OPEN = new ConcurrentLinkedDeque<>();
    private static final AtomicBoolean INSTALLED = new AtomicBoolean();
    private static final Logger BRIDGE_LOG = Logger.getLogger("io.sluice.bridge");

    /** Closes the resource when the test ends, the latest first. */
    public static <T extends AutoCloseable> T closing(T resource) {
        OPEN.push(resource);
        return resource;
    }

    static List<Throwable> takeViolations() {
        List<Throwable> taken = new ArrayList<>();
        for (Throwable next = VIOLATIONS.poll(); next != null; next = VIOLATIONS.poll()) {
            taken.add(next);
        }
        return taken;
    }

    /** Netty reports a leak when it next allocates after the buffer was collected. */
    static void lookForLeaks() {
        System.gc();
        for (int round = 0; round < 100; round++) {
            ByteBufAllocator.DEFAULT.directBuffer(1).release();
        }
    }

    @Override
    public void beforeAll(ExtensionContext context) {
        if (INSTALLED.getAndSet(true)) {
            return;
        }
        BRIDGE_LOG.setUseParentHandlers(false);
        ResourceLeakDetectorFactory.setResourceLeakDetectorFactory(new RecordingDetectors());
        Hooks.onErrorDropped(error -> VIOLATIONS.add(new AssertionError("An error was dropped", error)));
        BlockHound.install(builder -> {
            // The Reactive Streams TCK's subscribers put each signal into a queue with a lock, which a test thread may
            // hold.
            String tck = "org.reactivestreams.tck.TestEnvironment$";
            builder.allowBlockingCallsInside(tck + "Receptacle", "add")
                    .allowBlockingCallsInside(tck + "Receptacle", "complete")
                    .allowBlockingCallsInside(tck + "Promise", "complete")
                    .blockingMethodCallback(method -> {
                        BlockingOperationError error = new BlockingOperationError(method);
                        VIOLATIONS.add(error);
                        throw error;
                    });
        });
    }

    @Override
    public void afterEach(ExtensionContext context) throws Exception {
        for (AutoCloseable next = OPEN.poll(); next != null; next = OPEN.poll()) {
            next.close();
        }
        failOnViolations();
    }

    @Override
    public void afterAll(ExtensionContext context) {
        lookForLeaks();
        failOnViolations();
    }

    private static void failOnViolations() {
        List<Throwable> found = takeViolations();
        if (!found.isEmpty()) {
            throw new AssertionError(found.size() + " violations; the first is the cause", found.get(0));
        }
    }

    private static final class RecordingDetectors extends ResourceLeakDetectorFactory {
        @Override
        @SuppressWarnings("deprecation") // The only abstract method.
        public <T> ResourceLeakDetector<T> newResourceLeakDetector(Class<T> resource, int interval, long maxActive) {
            return new ResourceLeakDetector<>(resource, interval) {
                @Override
                protected boolean needReport() {
                    return true;
                }

                @Override
                protected void reportTracedLeak(String type, String records) {
                    VIOLATIONS.add(new AssertionError("A buffer leaked: " + records));
                }

                @Override
                protected void reportUntracedLeak(String type) {
                    reportTracedLeak(type, "");
                }
            };
        }
    }
}
