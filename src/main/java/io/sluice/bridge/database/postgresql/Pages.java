package io.sluice.bridge.database.postgresql;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.memory.MemoryBudget;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * Bounds in bytes the pages that the driver asks for in rows. When a page grows too large the driver is told that it has ended, and its
 * next fetch is answered from the rest, which waits in the socket.
 */
final class Pages {
    /** What happens to a row that has arrived. */
    enum Verdict {
        DELIVER,
        DROP,
        END_THE_PAGE_FIRST
    }

    private enum State {
        /** The page must arrive whole, since the driver may run queries of its own to describe its columns. */
        WHOLE,
        SPLITTING,
        /** The driver has been told that the page has ended, and the server has not finished sending it. */
        SPLIT,
        /** The cursor is closing, and the driver's next fetch reads the rest of the page without keeping it. */
        SPLIT_AND_UNWANTED,
        UNWANTED,
        OVER_BUDGET
    }

    /** The heap that the driver takes for a row, beyond its bytes. */
    private static final int ROW_OVERHEAD = 128;

    private static final int SMALLEST_PAGE = 16 << 10;

    /** A row is held as it came, as a value, and as the reply's bytes. */
    private static final int COPIES_OF_A_ROW = 3;

    private final MemoryBudget.Reservation memory;
    private @Nullable SQLException refusal;
    private State state = State.WHOLE;
    private long limit;
    private long bytes;
    private long previousBytes;
    private long reserved;

    /** The rows to ask for as soon as a page has ended, or 0 to leave that to the driver. */
    private int rowsAhead;

    Pages(MemoryBudget budget) {
        memory = budget.reservation();
    }

    /** The driver keeps the last page until the next has arrived. */
    void onExecute() {
        previousBytes = bytes;
        bytes = 0;
        reserved = 0;
        limit = memory.budget().pageBytes();
        state = state == State.SPLIT ? State.SPLITTING : state == State.SPLIT_AND_UNWANTED ? State.UNWANTED : state;
    }

    Verdict onRow(int length) {
        if (state == State.UNWANTED || state == State.OVER_BUDGET) {
            return Verdict.DROP;
        }
        long grown = bytes + length + ROW_OVERHEAD;
        // Asking in steps keeps small rows off the budget's shared counter.
        long step = grown > reserved ? grown + (8 << 10) : reserved;
        if (state == State.SPLITTING
                && bytes >= SMALLEST_PAGE
                && (grown > 4 * limit || !memory.resizeIfPlenty(previousBytes + step))) {
            state = State.SPLIT;
            return Verdict.END_THE_PAGE_FIRST;
        }
        if (step > reserved && !memory.resize(previousBytes + step)) {
            state = State.OVER_BUDGET;
            refusal = bytes < length / 8
                            || COPIES_OF_A_ROW * (long) length > memory.budget().limit()
                    ? memory.budget().failure("A row", COPIES_OF_A_ROW * (long) length)
                    : new SQLException(
                            memory.budget()
                                            .refusal("A page of rows", previousBytes + step)
                                            .message() + ". Set a fetch size of 1",
                            MemoryBudget.EXCEEDED);
            return Verdict.DROP;
        }
        bytes = grown;
        reserved = step;
        return Verdict.DELIVER;
    }

    void allowSplitting() {
        state = state == State.WHOLE ? State.SPLITTING : state;
    }

    void fetchAhead(int count) {
        rowsAhead = count;
    }

    /** The server has ended a page. Returns the rows to ask it for at once, in which case the driver's own fetch is answered from those. */
    int onSuspended() {
        if (rowsAhead == 0 || state != State.SPLITTING) {
            return 0;
        }
        state = State.SPLIT;
        return rowsAhead;
    }

    boolean isSplit() {
        return state == State.SPLIT || state == State.SPLIT_AND_UNWANTED;
    }

    void dropTheRest() {
        rowsAhead = 0;
        state = state == State.SPLIT ? State.SPLIT_AND_UNWANTED : state;
    }

    /** Throws if rows were dropped for want of memory. It must follow every call that may have fetched. */
    void requireWhole() throws SQLException {
        if (state == State.OVER_BUDGET) {
            throw requireNonNull(refusal);
        }
    }

    /** The statement's rows are no longer held. */
    void end() {
        rowsAhead = 0;
        state = State.WHOLE;
        bytes = 0;
        previousBytes = 0;
        reserved = 0;
        memory.close();
    }
}
