package io.sluice.bridge;

import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;

/** Looks at running statements every few milliseconds, so that those which take longer get a second thread's help. It sleeps while none runs. */
final class Watchdog {
    private static final long TICK_NANOS = 2_000_000;
    private static final int QUIET_TICKS_BEFORE_SLEEP = 100;

    private final Set<Client> clients;

    private final Semaphore alarm = new Semaphore(0);
    private volatile boolean asleep;
    private volatile boolean stopped;

    Watchdog(Set<Client> clients) {
        this.clients = clients;
    }

    void run() {
        int quietTicks = 0;
        while (!stopped) {
            // It says that it is asleep before its last look, so no statement can start unseen.
            asleep = quietTicks >= QUIET_TICKS_BEFORE_SLEEP;
            quietTicks = tick() ? 0 : quietTicks + 1;
            if (asleep && quietTicks > 0) {
                alarm.acquireUninterruptibly();
                alarm.drainPermits();
                quietTicks = 0;
            } else {
                LockSupport.parkNanos(TICK_NANOS);
            }
        }
    }

    void wake() {
        if (asleep) {
            alarm.release();
        }
    }

    void stop() {
        stopped = true;
        alarm.release();
    }

    private boolean tick() {
        boolean busy = false;
        for (Client client : clients) {
            try {
                busy |= client.watch();
            } catch (RejectedExecutionException | OutOfMemoryError noThread) {
                client.close();
            }
        }
        return busy;
    }
}
