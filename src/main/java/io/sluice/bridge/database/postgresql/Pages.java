package io.sluice.bridge.database.postgresql;

import io.sluice.bridge.memory.MemoryBudget;
import java.sql.SQLException;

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

    private final MemoryBudget.Reservation memory;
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
        if (state == State.SPLITTING && bytes > 0 && bytes + length > 4 * limit) {
            state = State.SPLIT;
            return Verdict.END_THE_PAGE_FIRST;
        }
        bytes += length + ROW_OVERHEAD;
        if (bytes > reserved) {
            // Asking in steps keeps small rows off the budget's shared counter.
            reserved = bytes + (8 << 10);
            if (!memory.resize(previousBytes + reserved)) {
                state = State.OVER_BUDGET;
                return Verdict.DROP;
            }
        }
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
            throw new SQLException(
                    memory.budget().refusal("A page of rows") + ". If they are large, set a fetch size of 1",
                    MemoryBudget.EXCEEDED);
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
