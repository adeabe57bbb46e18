package io.sluice.r2dbc;

import reactor.core.publisher.Mono;

/** A connection that can go from one borrower to the next with nothing left of the first. */
public interface Reusable {
    /** Says that a borrower has it until {@link #reset}. Meanwhile a pool's own clean-up, which can only be a late one, does nothing. */
    void lend();

    /** Whether a transaction is open, which a reset or a close would roll back. */
    boolean isInTransaction();

    /** Ends the borrower's transaction and unread results, refuses its further calls, and undoes its settings. If it cannot, it closes. */
    Mono<Void> reset();
}
