package io.sluice.protocol;

/** Whether a session has a transaction, as its database tells it. */
public enum TransactionState {
    /** There is none, and each statement commits by itself. */
    IDLE,
    OPEN,
    /** There is one, and it can only be rolled back. */
    FAILED,
    /** There is none yet, but auto-commit is off in the database, so the next statement opens one. */
    MANUAL,
    /** Like {@link #IDLE}, but the database has just rolled a transaction back by itself, so a commit must fail. */
    ROLLED_BACK;

    public boolean isOpen() {
        return this == OPEN || this == FAILED;
    }

    public boolean isAutoCommit() {
        return this == IDLE || this == ROLLED_BACK;
    }
}
