package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcRollbackException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The queued work whose transaction has gone, or never came to be. It must not run, since it would commit by itself. Work is numbered
 * as it is queued. It is touched only on the event loop.
 */
final class Orphans {
    private long lastIssued;
    private long lastOrphan;
    private long turn;
    private Supplier<R2dbcException> refusal = Orphans::afterRollback;

    /** Gives the number of work that is being queued. */
    long issue() {
        return ++lastIssued;
    }

    void beginTurn(long number) {
        turn = number;
    }

    /** All that has been queued so far was meant for a transaction that is not there. */
    void refuseQueued(Supplier<R2dbcException> reason) {
        lastOrphan = lastIssued;
        refusal = reason;
    }

    /** Throws if it is an orphan's turn. */
    void requireNone() {
        if (turn <= lastOrphan) {
            throw refusal.get();
        }
    }

    /** The work whose turn it is ends the transaction, so what follows it was not meant for that. Returns its own refusal, if it is an orphan. */
    @Nullable
    R2dbcException endHere() {
        boolean isOrphan = turn <= lastOrphan;
        lastOrphan = 0;
        return isOrphan ? refusal.get() : null;
    }

    static R2dbcException afterRollback() {
        return new R2dbcRollbackException(
                "The statement was not run: the database has rolled back the transaction that it was meant for",
                "40000");
    }

    static R2dbcException afterFailedBegin() {
        return new R2dbcRollbackException(
                "The statement was not run: the transaction that it was meant for could not begin", "40000");
    }

    /** DDL commits before it fails, and so may a procedure. Running the transaction again could write twice. */
    static R2dbcException afterUnknownEnd() {
        return new R2dbcNonTransientResourceException(
                "The statement was not run: an earlier one has failed and ended their transaction, perhaps by committing it",
                "25000");
    }
}
