package io.sluice.bridge.session;

import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.oconnector.message.Codes;
import java.sql.SQLException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The cancelling of one request. Rows are stopped by closing the cursor, when the worker next looks. Only a JDBC call that stays blocked
 * is interrupted, and never once the worker has left its statement, so a cancel cannot reach the next one. The worker, the thread that
 * reads the cancel and the watchdog all use it.
 */
public final class Cancellation {
    static final String STATE = "57014";

    private static final long PATIENCE_NANOS = 25_000_000;
    private static final int NONE = -2;

    /** How harmless it is to interrupt the call that is being made. */
    enum Phase {
        /** Nothing has been sent, so the client expects the statement to fail. */
        EXECUTING,
        /** The worker will soon see the cancel by itself, so an interrupt waits a little. */
        FETCHING,
        /** Interrupting would undo what the client was told has happened. */
        PROTECTED
    }

    private final Consumer<Cancellation> onLongResult;
    private final AtomicBoolean interrupting = new AtomicBoolean();
    private volatile int cancelledResult = NONE;
    private volatile boolean abandoned;
    private volatile long nextInterrupt;
    private volatile Phase phase = Phase.PROTECTED;
    private @Nullable JdbcStatement statement;
    private boolean seenByWatchdog;

    /** The listener is told when many rows are coming, so that somebody must listen for a cancel. */
    public Cancellation(Consumer<Cancellation> onLongResult) {
        this.onLongResult = onLongResult;
    }

    /** Only the watchdog calls this, once in each tick. */
    public boolean isOlderThanOneTick() {
        boolean older = seenByWatchdog;
        seenByWatchdog = true;
        return older;
    }

    /** Stops the result with this index, or the whole statement. */
    public void cancel(int result) {
        if (!isCancelled()) {
            nextInterrupt = System.nanoTime() + (phase == Phase.EXECUTING ? 0 : PATIENCE_NANOS);
            cancelledResult = Math.max(result, Codes.Stop.WHOLE_STATEMENT);
            interruptIfDue(Runnable::run);
        }
    }

    /** The client is gone and its transaction will be rolled back, so nothing is left to protect. */
    public void abandon() {
        nextInterrupt = System.nanoTime();
        abandoned = true;
        cancelledResult = Codes.Stop.WHOLE_STATEMENT;
    }

    /** An interrupt is repeated, since a driver ignores one that comes just before its call begins. */
    public void interruptIfDue(Executor threads) {
        if (mayInterrupt() && System.nanoTime() - nextInterrupt >= 0 && interrupting.compareAndSet(false, true)) {
            try {
                threads.execute(this::interrupt);
            } catch (RuntimeException | Error noThread) {
                interrupting.set(false);
                throw noThread;
            }
        }
    }

    void announceLongResult() {
        onLongResult.accept(this);
    }

    /** It waits for an interrupt that is under way. */
    synchronized void enter(Phase newPhase, JdbcStatement running) {
        phase = newPhase;
        statement = running;
    }

    /** It waits for an interrupt that is under way, and after it there is none. */
    synchronized void leave() {
        phase = Phase.PROTECTED;
        statement = null;
    }

    boolean isCancelled() {
        return cancelledResult == Codes.Stop.WHOLE_STATEMENT;
    }

    boolean isCancelled(int result) {
        return isCancelled() || cancelledResult == result;
    }

    void failIfCancelled() throws SQLException {
        if (isCancelled()) {
            throw new SQLException("The statement was cancelled", STATE);
        }
    }

    private boolean mayInterrupt() {
        return isCancelled() && (abandoned || phase != Phase.PROTECTED);
    }

    private synchronized void interrupt() {
        try {
            if (statement != null && mayInterrupt()) {
                statement.interrupt();
            }
        } catch (SQLException failure) {
            BridgeLog.warn("A statement could not be interrupted: " + BridgeLog.codes(failure));
        } finally {
            nextInterrupt = System.nanoTime() + PATIENCE_NANOS;
            interrupting.set(false);
        }
    }
}
