package io.sluice.protocol;

import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;

/**
 * Takes a statement's results from a protocol. A result is rows, a count or returned parameters, in any combination, and then
 * {@link #endResult}. The engine pauses the wire when its subscribers fall behind.
 */
public interface ResultSink {
    /** Says that the result has rows, which lets a subscriber have it before the first one arrives. */
    void beginRows(Columns columns);

    /** False once the rows are cancelled: skip them without decoding. */
    boolean wantsRows();

    void rows(RowRun run);

    /** For a protocol that fetches pages: true once the subscriber has only the latest page left, false once it wants no more. */
    Mono<Boolean> wantsNextPage();

    /** Fetches one page ahead of demand, for as long as there are more. */
    default Mono<Void> fetchPages(BooleanSupplier hasMore, Supplier<Mono<?>> fetch) {
        return Mono.defer(() -> hasMore.getAsBoolean() ? wantsNextPage() : Mono.just(false))
                .flatMap(wanted -> wanted ? fetch.get().thenReturn(true) : Mono.just(false))
                .repeat()
                .takeWhile(Boolean::booleanValue)
                .then();
    }

    void updateCount(long count);

    /** It belongs to the open result, or to the next one if none is open. */
    void warning(Diagnostic warning);

    /** A run of one row. */
    void outParameters(RowRun values);

    void endResult();

    /** Asked before each step that is not yet sent. It is false once the statement is cancelled or has timed out, and the step is then left out. */
    boolean mayStartMore();

    /** Says that the server has confirmed a cancel. It has kept the statement from taking effect, or has only cut its rows. */
    void cancelConfirmed(boolean onlyRows);
}
