package io.sluice.bridge.monitor;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What one connection is doing. Its worker writes here, and any thread may read. It holds no SQL and no values. */
public final class SessionActivity {
    public enum State {
        IDLE,
        IDLE_IN_TRANSACTION,
        RUNNING
    }

    /** The connection's number is the one in the log. */
    public record Identity(
            long connection,
            String peer,
            String user,
            @Nullable String application) {}

    private static final long NEVER = Long.MIN_VALUE;

    private final Identity identity;
    private final TargetActivity target;
    private volatile long statementSince = NEVER;
    private volatile long transactionSince = NEVER;
    private volatile long idleSince = System.nanoTime();

    SessionActivity(Identity identity, TargetActivity target) {
        this.identity = identity;
        this.target = target;
    }

    public Identity identity() {
        return identity;
    }

    public TargetActivity target() {
        return target;
    }

    public String targetName() {
        return target.name;
    }

    public void statementBegan() {
        statementSince = System.nanoTime();
    }

    /** Returns the statement's nanoseconds. */
    public long statementEnded(TargetActivity.Outcome outcome) {
        idleSince = System.nanoTime();
        long nanos = idleSince - statementSince;
        statementSince = NEVER;
        target.statementEnded(outcome, nanos);
        return nanos;
    }

    /** Called with each reply. */
    public void setInTransaction(boolean isOpen) {
        if (isOpen) {
            idleSince = System.nanoTime();
        }
        transactionSince = !isOpen
                ? NEVER
                : transactionSince != NEVER ? transactionSince : statementSince != NEVER ? statementSince : idleSince;
    }

    public State state() {
        return statementSince != NEVER
                ? State.RUNNING
                : transactionSince != NEVER ? State.IDLE_IN_TRANSACTION : State.IDLE;
    }

    public @Nullable Duration statementAge() {
        return age(statementSince);
    }

    public @Nullable Duration transactionAge() {
        return age(transactionSince);
    }

    public boolean isIdleInTransactionFor(Duration limit) {
        return state() == State.IDLE_IN_TRANSACTION && System.nanoTime() - idleSince > limit.toNanos();
    }

    private static @Nullable Duration age(long since) {
        return since == NEVER ? null : Duration.ofNanos(System.nanoTime() - since);
    }
}
