package io.sluice.r2dbc;

import io.sluice.transport.Wire;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;

/** Pauses the wire when subscribers fall behind, and keeps the two clocks that depend on that: the statement's and the stall's. */
final class ReadAhead {
    /** What is read beyond demand while nothing waits for the connection. */
    static final int BYTES = 256 << 10;

    private final ConnectionContext connection;
    private final Runnable onTimeout;
    private final Runnable onStall;
    private boolean paused;
    private @Nullable Runnable nextPage;
    private long lastPageBytes;
    private long nanosLeft;
    private long runningSince;
    private Disposable timeout = Wire.NO_TIMER;
    private Disposable stall = Wire.NO_TIMER;

    ReadAhead(ConnectionContext connection, Runnable onTimeout, Runnable onStall) {
        this.connection = connection;
        this.onTimeout = onTimeout;
        this.onStall = onStall;
    }

    void start(Duration limit) {
        nanosLeft = limit.toNanos();
        runClock();
    }

    /** Applies the limit, which is the larger one while somebody waits for the statement's end. */
    void regulate(long heldBytes, boolean isAwaited) {
        boolean full = connection.wire.failure() == null
                && heldBytes
                        >= (isAwaited
                                ? connection.maxBufferSize
                                : Math.min(nextPage == null ? BYTES : lastPageBytes + 1, connection.maxBufferSize));
        if (!full || !isAwaited) {
            stall.dispose();
        } else if (stall.isDisposed()) {
            stall = connection.wire.schedule(connection.stallTimeout, onStall);
        }
        if (full && !paused) {
            paused = true;
            stopClock();
            connection.wire.pause();
        } else if (!full && paused) {
            paused = false;
            runClock();
            connection.wire.resume();
        }
        if (!full) {
            releasePage();
        }
    }

    /** Holds the next page back until no more than the last one is unread. */
    void holdPage(long pageBytes, Runnable release) {
        lastPageBytes = pageBytes;
        nextPage = release;
    }

    private void releasePage() {
        Runnable release = nextPage;
        nextPage = null;
        if (release != null) {
            release.run();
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
            connection.wire.resume();
        }
        releasePage();
    }

    private void runClock() {
        if (nanosLeft > 0) {
            runningSince = System.nanoTime();
            timeout = connection.wire.schedule(Duration.ofNanos(nanosLeft), onTimeout);
        }
    }

    private void stopClock() {
        if (nanosLeft > 0) {
            timeout.dispose();
            nanosLeft = Math.max(1, nanosLeft - (System.nanoTime() - runningSince));
        }
    }
}
