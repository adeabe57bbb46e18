package io.sluice.r2dbc;

import java.time.Duration;
import reactor.core.Disposable;
import reactor.core.Disposables;

/** Pauses the wire when subscribers fall behind, and keeps the two clocks that depend on that: the statement's and the stall's. */
final class ReadAhead {
    /** What is read beyond demand while nothing waits for the connection. */
    static final int BYTES = 256 << 10;

    private final Link link;
    private final Runnable onTimeout;
    private final Runnable onStall;
    private boolean paused;
    private long nanosLeft;
    private long runningSince;
    private Disposable timeout = Disposables.disposed();
    private Disposable stall = Disposables.disposed();

    ReadAhead(Link link, Runnable onTimeout, Runnable onStall) {
        this.link = link;
        this.onTimeout = onTimeout;
        this.onStall = onStall;
    }

    void start() {
        nanosLeft = link.statementTimeout.toNanos();
        runClock();
    }

    /** Applies the limit, which is the larger one while somebody waits for the statement's end. */
    void regulate(long heldBytes, boolean isAwaited) {
        boolean full = heldBytes >= (isAwaited ? link.maxBufferSize : Math.min(BYTES, link.maxBufferSize));
        if (!full || !isAwaited) {
            stall.dispose();
        } else if (stall.isDisposed()) {
            stall = link.wire.schedule(link.stallTimeout, onStall);
        }
        if (full && !paused) {
            paused = true;
            stopClock();
            link.wire.pause();
        } else if (!full && paused) {
            paused = false;
            runClock();
            link.wire.resume();
        }
    }

    /** A subscriber took something, so the stall starts over. */
    void progress() {
        stall.dispose();
    }

    void stop() {
        timeout.dispose();
        stall.dispose();
        if (paused) {
            paused = false;
            link.wire.resume();
        }
    }

    private void runClock() {
        if (nanosLeft > 0) {
            runningSince = System.nanoTime();
            timeout = link.wire.schedule(Duration.ofNanos(nanosLeft), onTimeout);
        }
    }

    private void stopClock() {
        if (nanosLeft > 0) {
            timeout.dispose();
            nanosLeft = Math.max(1, nanosLeft - (System.nanoTime() - runningSince));
        }
    }
}
