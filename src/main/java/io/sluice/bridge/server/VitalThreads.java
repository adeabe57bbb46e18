package io.sluice.bridge.server;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Runs the loops that every connection relies on. One that cannot go on does not die unnoticed: it fails the bridge. */
final class VitalThreads {
    private static final long PAUSE_NANOS = 50_000_000;

    /** A heap that has been full for so many pauses, with no quiet spell between them, will not recover. */
    private static final int PAUSES_BEFORE_GIVING_UP = 100;

    private static final long QUIET_NANOS = 30_000_000_000L;

    private final CompletableFuture<Void> end = new CompletableFuture<>();

    /** It is made now, since there will be no room for it then. */
    private final RuntimeException heapStaysFull =
            new IllegalStateException("The bridge cannot go on: its heap stays full. Give it more with -Xmx");

    /** Repeats the step on a thread of its own until {@link #stop}, or until it returns false. */
    void repeat(String name, BooleanSupplier step) {
        Thread thread = new Thread(() -> loop(name, step), "sluice-bridge-" + name);
        thread.setDaemon(true);
        thread.start();
    }

    /** It completes after {@link #stop}, and fails if a loop has died. */
    CompletableFuture<Void> end() {
        return end;
    }

    void stop() {
        end.complete(null);
    }

    private void loop(String name, BooleanSupplier step) {
        boolean more = true;
        int pauses = 0;
        long lastPause = System.nanoTime();
        while (more && !end.isDone()) {
            try {
                more = step.getAsBoolean();
            } catch (OutOfMemoryError passing) {
                // Some statement has taken the heap or the last thread. It fails, and then there is room again.
                pauses = System.nanoTime() - lastPause < QUIET_NANOS ? pauses + 1 : 1;
                lastPause = System.nanoTime();
                if (pauses >= PAUSES_BEFORE_GIVING_UP) {
                    end.completeExceptionally(heapStaysFull);
                }
                LockSupport.parkNanos(PAUSE_NANOS);
            } catch (RuntimeException | Error fatal) {
                end.completeExceptionally(new IllegalStateException(
                        "The bridge cannot go on: its " + name + " thread died of " + fatal, fatal));
            }
        }
    }
}
