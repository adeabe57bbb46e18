package io.sluice.bridge;

import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Sends a result set's rows as fast as the client takes them, in pages that stay small in bytes and short in time. */
final class Cursor {
    /** Small, since nothing is known yet about the size of a row. */
    static final int FIRST_FETCH = 16;

    private static final int MAX_FETCH = 8192;
    private static final long PAGE_BYTES = 512 << 10;
    private static final long PAGE_NANOS = 10_000_000;

    private final ResultSet rows;
    private final Statement statement;
    private final RowEncoder encoder;
    private final Database database;
    private final Job job;
    private final boolean mayInterrupt;
    private final boolean isQuery;
    private int fetchSize = FIRST_FETCH;
    private long quickestFetch = Long.MAX_VALUE;
    private long lastFetch;
    private boolean cancelled;

    Cursor(
            ResultSet rows,
            Statement statement,
            RowEncoder encoder,
            Database database,
            Job job,
            boolean mayInterrupt,
            boolean isQuery) {
        this.isQuery = isQuery;
        this.rows = rows;
        this.statement = statement;
        this.encoder = encoder;
        this.database = database;
        this.job = job;
        this.mayInterrupt = mayInterrupt;
    }

    boolean wasCancelled() {
        return cancelled;
    }

    /** Returns the number of rows sent. The cursor is closed afterwards. */
    long send(Reply reply, ClientRequest.Shape shape, int resultIndex) throws IOException, SQLException {
        long limit = shape == ClientRequest.Shape.COLUMNS_ONLY
                ? 0
                : shape == ClientRequest.Shape.FIRST_ROW ? 1 : Long.MAX_VALUE;
        try (rows) {
            enterFetching(mayInterrupt);
            reply.header(encoder.headers());
            return sendRows(reply, limit, resultIndex);
        }
    }

    private long sendRows(Reply reply, long limit, int resultIndex) throws IOException, SQLException {
        long sent = 0;
        long pageEnd = FIRST_FETCH;
        long pageBytes = 0;
        boolean streaming = false;
        while (sent < limit) {
            if (job.isCancelled(resultIndex)) {
                // The client has seen nothing of a write whose rows are held, so it is undone.
                if (reply.isHolding()) {
                    job.failIfCancelled();
                }
                cancelled = true;
                break;
            }
            if (sent == pageEnd) {
                if (sent == FIRST_FETCH && isQuery) {
                    enterFetching(false);
                    reply.release(() -> false);
                    enterFetching(mayInterrupt && !database.hasWritten());
                }
                if (sent > FIRST_FETCH && !streaming) {
                    // A client that wants only a few rows can then cancel while the pages are still small.
                    streaming = true;
                    job.streams();
                    reply.flushUnlessHeld();
                }
                if (!nextPage(pageBytes)) {
                    break;
                }
                pageEnd += rows.getFetchSize() > 0 ? rows.getFetchSize() : fetchSize;
                pageBytes = 0;
            } else if (!rows.next()) {
                break;
            }
            pageBytes += reply.row(encoder, rows);
            sent++;
        }
        return sent;
    }

    private boolean nextPage(long lastPageBytes) throws SQLException {
        fetchSize = (int) Math.max(
                1,
                Math.min(
                        Math.min(growth() * fetchSize, MAX_FETCH),
                        PAGE_BYTES * fetchSize / Math.max(1, lastPageBytes)));
        rows.setFetchSize(fetchSize);
        long start = System.nanoTime();
        boolean hasRow = rows.next();
        lastFetch = System.nanoTime() - start;
        quickestFetch = Math.min(quickestFetch, lastFetch);
        return hasRow;
    }

    /** The quickest fetch stands for the round trip, which a smaller page would not shorten. */
    private long growth() {
        return lastFetch > PAGE_NANOS && lastFetch / 2 > quickestFetch ? 1 : 4;
    }

    private void enterFetching(boolean interruptible) {
        job.enter(interruptible ? Job.Phase.FETCHING : Job.Phase.PROTECTED, () -> database.interruptFetch(statement));
    }
}
