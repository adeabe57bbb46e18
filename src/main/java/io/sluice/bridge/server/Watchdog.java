package io.sluice.bridge.server;

import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Looks at running requests every few milliseconds, so that those which take longer get a second thread's help, and at idle connections
 * twice a second, so that a client learns when its database has ended the session. While no request runs it sleeps between the latter.
 */
final class Watchdog {
    private static final long TICK_NANOS = 2_000_000;
    private static final long IDLE_CHECK_NANOS = 500_000_000;
    private static final int QUIET_TICKS_BEFORE_SLEEP = 100;

    /** A check may wait for a millisecond, so one thread takes no more than this many. */
    private static final int CHECKS_FOR_A_THREAD = 250;

    private final Set<ClientConnection> connections;
    private final Executor threads;
    private volatile @Nullable Thread sleeper;
    private int quietTicks;
    private long nextIdleCheck = System.nanoTime();

    Watchdog(Set<ClientConnection> connections, Executor threads) {
        this.connections = connections;
        this.threads = threads;
    }

    /** Looks once, and then waits until it is time to look again. */
    void step() {
        // It says that it will sleep before its last look, so no request can start unseen.
        sleeper = quietTicks >= QUIET_TICKS_BEFORE_SLEEP ? Thread.currentThread() : null;
        quietTicks = watchRequests() ? 0 : Math.min(quietTicks + 1, QUIET_TICKS_BEFORE_SLEEP);
        if (System.nanoTime() - nextIdleCheck >= 0) {
            nextIdleCheck = System.nanoTime() + IDLE_CHECK_NANOS;
            checkIdleConnections();
        }
        LockSupport.parkNanos(sleeper != null && quietTicks > 0 ? nextIdleCheck - System.nanoTime() : TICK_NANOS);
        // A request that woke it may be over already, and others tend to follow.
        if (sleeper != null && System.nanoTime() - nextIdleCheck < 0) {
            quietTicks = 0;
        }
    }

    void wake() {
        Thread asleep = sleeper;
        if (asleep != null) {
            LockSupport.unpark(asleep);
        }
    }

    private boolean watchRequests() {
        boolean busy = false;
        for (ClientConnection connection : connections) {
            try {
                busy |= connection.watch();
            } catch (RejectedExecutionException stopping) {
                connection.close();
            }
        }
        return busy;
    }

    private void checkIdleConnections() {
        List<ClientConnection> all = List.copyOf(connections);
        for (int start = 0; start < all.size(); start += CHECKS_FOR_A_THREAD) {
            List<ClientConnection> share = all.subList(start, Math.min(all.size(), start + CHECKS_FOR_A_THREAD));
            threads.execute(() -> share.forEach(ClientConnection::checkIfIdle));
        }
    }
}
