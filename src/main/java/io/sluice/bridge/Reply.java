package io.sluice.bridge;

import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.FieldWriter;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Buffers a connection's replies, and sends them when the buffer is full, the reply is complete, or rows have waited too long for more. */
final class Reply {
    private static final int FULL = 120 << 10;
    private static final int TICKS_UNTIL_STALE = 3;

    private final ClientChannel channel;
    private final Dialect dialect;
    private final ReentrantLock lock = new ReentrantLock();
    private final FieldWriter out = new FieldWriter();
    private final AtomicInteger ticksSinceFlush = new AtomicInteger();
    private @Nullable Spool spool;
    private boolean afterHeader;
    private boolean closed;

    Reply(ClientChannel channel, Dialect dialect) {
        this.channel = channel;
        this.dialect = dialect;
    }

    void success(ClientRequest request) throws IOException, SQLException {
        append(() -> dialect.success(out, request));
    }

    void header(List<ColumnHeader> columns) throws IOException, SQLException {
        append(() -> dialect.header(out, columns));
        afterHeader = true;
    }

    void noRows(int rowsAffected, ClientRequest.Shape shape) throws IOException, SQLException {
        append(() -> dialect.noRows(out, rowsAffected, shape));
    }

    void end(Dialect.Ending ending, ClientRequest.Shape shape) throws IOException, SQLException {
        append(() -> dialect.seal(out));
        append(() -> dialect.end(out, ending, shape));
    }

    /** Returns the size of the row. One that cannot be encoded leaves nothing behind. */
    int row(RowEncoder encoder, ResultSet rows) throws IOException, SQLException {
        int before = 0;
        lock.lock();
        try {
            before = out.size();
            int start = dialect.beginRow(out);
            encoder.write(rows, out);
            dialect.endRow(out, start);
            int size = out.size() - before;
            if (out.size() >= FULL) {
                flush();
            }
            return size;
        } catch (SQLException | RuntimeException unfit) {
            out.truncate(before);
            throw unfit;
        } finally {
            lock.unlock();
        }
    }

    /** Ends the reply with an error, in place of anything that is held. */
    void error(int fault, SQLException failure) throws IOException {
        lock.lock();
        try {
            dialect.seal(out);
            if (spool != null) {
                dropSpool();
                out.clear();
                afterHeader = false;
            }
            dialect.error(out, fault, failure, afterHeader);
            finish();
        } finally {
            lock.unlock();
        }
    }

    void finish() throws IOException {
        flush();
        afterHeader = false;
    }

    /** From now on nothing is sent until {@link #release}. */
    void hold() throws IOException {
        lock.lock();
        try {
            flush();
            spool = new Spool();
        } finally {
            lock.unlock();
        }
    }

    boolean isHolding() {
        return spool != null;
    }

    /** Sends what was held. Returns false if it stopped early, which it does between rows once the rest is not wanted. */
    boolean release(BooleanSupplier unwanted) throws IOException {
        lock.lock();
        try {
            boolean whole = spool == null || spool.replay(channel, unwanted);
            if (!whole) {
                dialect.seal(out);
                out.clear();
            }
            return whole;
        } finally {
            dropSpool();
            lock.unlock();
        }
    }

    /** The watchdog's look: rows must not sit here while the cursor is blocked on the next one. */
    void flushIfStale(Executor threads) {
        if (ticksSinceFlush.incrementAndGet() % TICKS_UNTIL_STALE != 0 || !lock.tryLock()) {
            return;
        }
        try {
            if (out.size() > 0 && spool == null) {
                threads.execute(this::flushUnlessHeld);
            }
        } finally {
            lock.unlock();
        }
    }

    void close() {
        lock.lock();
        try {
            closed = true;
            dropSpool();
        } finally {
            lock.unlock();
        }
    }

    void flushUnlessHeld() {
        lock.lock();
        try {
            if (!closed && spool == null) {
                flush();
            }
        } catch (IOException gone) {
            channel.close();
        } finally {
            lock.unlock();
        }
    }

    private void append(Runnable message) throws IOException, SQLException {
        int before = 0;
        lock.lock();
        try {
            before = out.size();
            message.run();
            if (out.size() >= FULL) {
                flush();
            }
        } catch (IllegalArgumentException unfit) {
            out.truncate(before);
            throw new SQLException(unfit.getMessage(), "22000", unfit);
        } finally {
            lock.unlock();
        }
    }

    private void flush() throws IOException {
        lock.lock();
        try {
            dialect.seal(out);
            if (spool != null) {
                spool.add(out.array(), out.size());
            } else if (out.size() > 0) {
                channel.write(out.array(), out.size());
            }
            out.clear();
            ticksSinceFlush.lazySet(0);
        } finally {
            lock.unlock();
        }
    }

    private void dropSpool() {
        if (spool != null) {
            spool.close();
            spool = null;
        }
    }
}
