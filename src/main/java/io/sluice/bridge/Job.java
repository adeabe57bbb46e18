package io.sluice.bridge;

import java.sql.SQLException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The cancelling of one request. Rows are stopped by closing the cursor, when the worker next looks. Only a JDBC call that stays
 * blocked is interrupted, and never after its request has ended, so a cancel cannot reach the next one.
 */
final class Job {
    private static final long PATIENCE_NANOS = 25_000_000;
    private static final int NONE = -2;

    /** Breaks into a blocked JDBC call. */
    @FunctionalInterface
    interface Interrupter {
        void interrupt() throws SQLException;
    }

    /** How harmless it is to interrupt the call that is being made. */
    enum Phase {
        /** Nothing has been sent, so the client expects the statement to fail. */
        EXECUTING,
        FETCHING,
        /** Interrupting would undo what the client was told has happened. */
        PROTECTED
    }

    private final Consumer<Job> onStreaming;
    private final AtomicBoolean interrupting = new AtomicBoolean();
    private volatile int cancelledResult = NONE;
    private volatile boolean abandoned;
    private volatile long nextInterrupt;
    private volatile Phase phase = Phase.PROTECTED;
    private @Nullable Interrupter interrupter;
    private boolean interrupted;
    private boolean seen;

    Job(Consumer<Job> onStreaming) {
        this.onStreaming = onStreaming;
    }

    /** Says that many rows are coming, so that somebody must now listen for a cancel. */
    void streams() {
        onStreaming.accept(this);
    }

    static SQLException cancellation() {
        return new SQLException("The statement was cancelled", "57014");
    }

    /** Asked by the watchdog alone, once in each tick. */
    boolean isOlderThanOneTick() {
        boolean older = seen;
        seen = true;
        return older;
    }

    /** Waits for an interrupt that is under way. */
    synchronized void enter(Phase newPhase, @Nullable Interrupter newInterrupter) {
        phase = newPhase;
        interrupter = newInterrupter;
    }

    void cancel(int result) {
        if (!isCancelled()) {
            nextInterrupt = System.nanoTime() + (phase == Phase.EXECUTING ? 0 : PATIENCE_NANOS);
            cancelledResult = Math.max(result, ClientRequest.Cancel.WHOLE_STATEMENT);
            interruptIfDue(Runnable::run);
        }
    }

    /** The client is gone and its transaction will be rolled back, so nothing is left to protect. */
    void abandon() {
        nextInterrupt = System.nanoTime();
        abandoned = true;
        cancelledResult = ClientRequest.Cancel.WHOLE_STATEMENT;
    }

    boolean isCancelled() {
        return cancelledResult == ClientRequest.Cancel.WHOLE_STATEMENT;
    }

    boolean isCancelled(int result) {
        return isCancelled() || cancelledResult == result;
    }

    void failIfCancelled() throws SQLException {
        if (isCancelled()) {
            throw cancellation();
        }
    }

    synchronized boolean wasInterrupted() {
        return interrupted;
    }

    /** It is repeated, since a driver ignores a cancel that comes just before its call begins. */
    void interruptIfDue(Executor threads) {
        if (mayInterrupt() && System.nanoTime() - nextInterrupt >= 0 && interrupting.compareAndSet(false, true)) {
            threads.execute(this::interrupt);
        }
    }

    private boolean mayInterrupt() {
        return isCancelled() && (abandoned || phase != Phase.PROTECTED);
    }

    private synchronized void interrupt() {
        try {
            if (interrupter != null && mayInterrupt()) {
                interrupted = true;
                interrupter.interrupt();
            }
        } catch (SQLException failure) {
            BridgeLog.warn("A statement could not be interrupted: " + BridgeLog.codes(failure));
        } finally {
            nextInterrupt = System.nanoTime() + PATIENCE_NANOS;
            interrupting.set(false);
        }
    }
}
