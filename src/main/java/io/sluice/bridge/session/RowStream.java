package io.sluice.bridge.session;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.session.Cancellation.Phase;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.bridge.wire.ResultShape;
import io.sluice.sql.Outline;
import java.io.IOException;
import java.sql.SQLException;

/** Sends one cursor's rows as fast as the client takes them. */
final class RowStream {
    /** From this row on, a second thread listens for a cancel. Results that end before it are spared the cost. */
    private static final int LONG_RESULT = 80;

    /** How long the query of a script goes on after its rows were cancelled, in case it writes. */
    private static final long RUN_ON_NANOS = 250_000_000;

    /** How long the rows of a query that has written wait for its commit before they flow all the same. */
    private static final long HOLD_NANOS = 250_000_000;

    private final ClientSession session;
    private final ReplyWriter reply;
    private final PreparedSql statement;
    private final Cursor cursor;
    private final Cancellation cancellation;
    private long count;
    private boolean releasePending;
    private long releaseAt;

    RowStream(ClientSession session, PreparedSql statement, Cursor cursor, Cancellation cancellation) {
        this.session = session;
        this.reply = session.reply;
        this.statement = statement;
        this.cursor = cursor;
        this.cancellation = cancellation;
    }

    long count() {
        return count;
    }

    /** Returns false if the client has cancelled the rows before their end. */
    boolean send(ResultShape shape, int resultIndex) throws IOException, SQLException {
        // The driver may run queries of its own to describe the columns, and an interrupt must not hit those.
        cancellation.enter(Phase.PROTECTED, statement.statement());
        try (MemoryBudget.Reservation memory = session.memory.reservation()) {
            ResultColumns columns = statement.columnsOf(cursor, session.takesTypedValues());
            RowEncoder encoder =
                    new RowEncoder(cursor, columns, session, memory, () -> cancellation.isCancelled(resultIndex));
            reply.header(
                    statement.isLoneCount() && shape != ResultShape.PLAIN
                            ? columns.headersNamed("RowsCount")
                            : columns.headers());
            enterFetching();
            while (count < shape.maxRows()) {
                if (cancellation.isCancelled(resultIndex)) {
                    // The client has seen nothing of a write whose rows are held, so it is undone.
                    if (reply.isHolding()) {
                        cancellation.failIfCancelled();
                    }
                    return false;
                }
                if (!advance()) {
                    break;
                }
                if (count == Cursor.FIRST_FETCH + 1) {
                    session.beginLongReply();
                    reply.useBlocks(columns.headers());
                }
                encoder.nextRow();
                cursor.measured(reply.row(encoder));
            }
            return true;
        } finally {
            session.target().rows.add(count);
        }
    }

    /** Lets the query run to its end without sending its rows, since later statements may count on what it writes. */
    void runOn(Script script) throws IOException, SQLException {
        long deadline = System.nanoTime() + RUN_ON_NANOS;
        boolean more = true;
        while (more
                && !cancellation.isCancelled()
                && ((cursor.hasWritten() && script.hasNext()) || deadline - System.nanoTime() > 0)) {
            more = advance();
        }
    }

    private boolean advance() throws IOException, SQLException {
        if (count == Cursor.FIRST_FETCH) {
            beginStreaming();
        } else if (count == LONG_RESULT) {
            // A client that wants only a few rows can then cancel while the pages are still small.
            cancellation.announceLongResult();
            reply.flushUnlessHeld();
        }
        if (releasePending && System.nanoTime() - releaseAt >= 0) {
            release();
        }
        boolean hasRow = cursor.next();
        count += hasRow ? 1 : 0;
        return hasRow;
    }

    /** A query may write through a function, so a short result waits for the commit. A long one cannot. */
    private void beginStreaming() throws IOException, SQLException {
        cancellation.enter(Phase.PROTECTED, statement.statement());
        cursor.beginStreaming();
        releasePending = isQuery();
        releaseAt = System.nanoTime() + (cursor.hasWritten() ? HOLD_NANOS : 0);
        enterFetching();
    }

    private void release() throws IOException, SQLException {
        releasePending = false;
        cancellation.enter(Phase.PROTECTED, statement.statement());
        reply.release(() -> false);
        enterFetching();
    }

    private void enterFetching() throws SQLException {
        boolean harmless = reply.isHolding() || (isQuery() && cursor.isHarmlessToInterrupt());
        cancellation.enter(harmless ? Phase.FETCHING : Phase.PROTECTED, statement.statement());
    }

    private boolean isQuery() {
        return statement.outline().kind() == Outline.Kind.QUERY;
    }
}
