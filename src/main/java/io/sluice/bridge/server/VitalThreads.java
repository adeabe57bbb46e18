package io.sluice.bridge.server;

import io.sluice.bridge.memory.OutOfMemory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Runs the loops that every connection relies on. One that cannot go on does not die unnoticed: it fails the bridge. */
final class VitalThreads {
    private static final long PAUSE_NANOS = 50_000_000;

    private final CompletableFuture<Void> end = new CompletableFuture<>();

    /** It is let go when the heap is full, to make room for stopping. */
    private final AtomicReference<byte @Nullable []> reserve = new AtomicReference<>(new byte[256 << 10]);

    /** Repeats the step on a thread of its own until {@link #stop}, or until it returns false. */
    void repeat(String name, BooleanSupplier step) {
        Thread thread = new Thread(() -> loop(name, step), "sluice-bridge-" + name);
        thread.setDaemon(true);
        thread.start();
    }

    /** It completes after {@link #stop}, and fails if a loop has died or memory has run out. */
    CompletableFuture<Void> end() {
        return end;
    }

    void stop() {
        end.complete(null);
    }

    /** A full heap may have struck any thread halfway through anything, so nothing can be relied on after it. */
    void outOfMemory(OutOfMemoryError cause) {
        reserve.set(null);
        end.completeExceptionally(new IllegalStateException(
                "The bridge cannot go on: it has run out of memory. Give it more with -Xmx", cause));
    }

    private void loop(String name, BooleanSupplier step) {
        boolean more = true;
        while (more && !end.isDone()) {
            try {
                more = step.getAsBoolean();
            } catch (OutOfMemoryError full) {
                if (OutOfMemory.behind(full) != null) {
                    outOfMemory(full);
                }
                LockSupport.parkNanos(PAUSE_NANOS);
            } catch (RuntimeException | Error fatal) {
                end.completeExceptionally(new IllegalStateException(
                        "The bridge cannot go on: its " + name + " thread died of " + fatal, fatal));
            }
        }
    }
}
