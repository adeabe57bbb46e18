package io.sluice.bridge.wire;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.row.RowBlock;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Diagnostic;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Buffers a connection's replies, and sends them when the buffer is full, the reply is complete, or rows have waited too long for more.
 * The thread that carries out the request writes here. The lock is for the other thread that sends waiting rows.
 */
public final class ReplyWriter {
    private static final int BLOCK_BYTES = 60 << 10;
    private static final int TICKS_UNTIL_STALE = 3;

    private final ClientStream stream;
    private final ServerCodec codec;
    private final ReplyMemory memory;
    private final ReentrantLock lock = new ReentrantLock();
    private final AtomicInteger ticksSinceFlush = new AtomicInteger();
    private final FieldWriter out = new FieldWriter();
    private final List<Integer> cuts = new ArrayList<>();
    private @Nullable RowBlock block;
    private int blockBytes;
    private long bytesSent;
    private @Nullable Spool held;
    private boolean closed;

    public ReplyWriter(ClientStream stream, ServerCodec codec, MemoryBudget budget) {
        this.memory = new ReplyMemory(budget);
        this.stream = stream;
        this.codec = codec;
    }

    /** Whether the client has asked for this one of {@link Codes.Extension#ON_REQUEST}. */
    public boolean uses(int extension) {
        return codec.uses(extension);
    }

    public int largestRow() {
        return codec.largestRow();
    }

    /** The bytes of all replies so far, before compression. */
    public long bytesSent() {
        return bytesSent;
    }

    public long bytesOnWire() {
        return stream.bytesWritten();
    }

    /** Tells the client that the bridge is stopping. Any thread may call it, and it may block. */
    public void sayStopping() {
        lock.lock();
        try {
            FieldWriter notice = FieldWriter.frame(Codes.Response.STOPPING);
            if (!closed) {
                stream.write(notice.array(), notice.size());
            }
        } catch (IOException gone) {
            stream.close();
        } finally {
            lock.unlock();
        }
    }

    public int longReply() {
        return codec.longReply();
    }

    /** Tells the client that its next request will run once it has read this. */
    public void waiting() throws IOException {
        append(() -> out.writeFrame(Codes.Response.WAITING, payload -> {}));
        flush();
    }

    /** Takes memory for a reply that may wait long for its client, until it ends. Returns the bytes that it could not get, or 0. */
    public int beginLongReply() {
        return memory.beginLongReply() ? 0 : ReplyMemory.SMALL_SHARE;
    }

    /** The rest of this result's rows go in blocks, if the client takes those and there is memory for them. */
    public void useBlocks(List<ColumnHeader> columns) {
        lock.lock();
        try {
            blockBytes = Math.min(BLOCK_BYTES, largestRow() / 4);
            block = uses(Codes.Extension.COMPACT) && memory.isLarge() && !columns.isEmpty()
                    ? new RowBlock(columns)
                    : null;
        } finally {
            lock.unlock();
        }
    }

    public void success(ClientRequest request, SessionStatus status) throws IOException {
        append(() -> codec.success(out, request, status));
    }

    public void header(List<ColumnHeader> columns) throws IOException {
        append(() -> codec.header(out, columns));
    }

    /** Ends a result. The last one of a reply has a status. Of that of an earlier one, only the facts count. */
    public void end(ResultEnd end, ResultShape shape, @Nullable SessionStatus status, boolean isLast)
            throws IOException {
        append(() -> {
            codec.seal(out);
            block = null;
        });
        append(() -> codec.end(out, end, shape, status, isLast));
    }

    /** A client that has not asked for warnings gets none. */
    public void warning(Diagnostic warning) throws IOException {
        if (!codec.uses(Codes.Extension.WARNINGS)) {
            return;
        }
        lock.lock();
        try {
            FieldWriter frame = new FieldWriter();
            codec.warning(frame, warning);
            if (held != null && held.isEmpty() && out.size() == 0) {
                // It comes before all that is held, so it need not wait, and it is not lost if the statement fails.
                stream.write(frame.array(), frame.size());
                bytesSent += frame.size();
            } else {
                append(() -> out.writeBytes(frame));
            }
        } finally {
            lock.unlock();
        }
    }

    /** Returns the size of the row. One that cannot be encoded leaves nothing behind. */
    public <E extends Exception> int row(RowSource<E> row) throws IOException, E {
        lock.lock();
        try {
            int size = block == null ? -1 : addToBlock(block, row);
            return size >= 0 ? size : addSingly(row);
        } finally {
            lock.unlock();
        }
    }

    /** Returns -1 for a row that must go by itself. */
    private <E extends Exception> int addToBlock(RowBlock rows, RowSource<E> row) throws IOException, E {
        int size = -1;
        try {
            size = row.writeColumns(rows) ? rows.endRow(blockBytes / 2) : -1;
        } finally {
            if (size < 0) {
                rows.abandonRow();
            }
        }
        if (rows.isFull(blockBytes)) {
            flush();
        }
        return size;
    }

    private <E extends Exception> int addSingly(RowSource<E> row) throws IOException, E {
        drainBlock();
        int before = out.size();
        boolean whole = false;
        try {
            int start = codec.beginRow(out);
            if (!row.writePlain(out)) {
                out.truncate(before);
                start = out.beginFrame(Codes.Response.TAGGED_ROW);
                row.writeTagged(out);
            }
            codec.endRow(out, start);
            whole = true;
            int size = out.size() - before;
            if (out.size() >= memory.bufferSize()) {
                flush();
            }
            return size;
        } finally {
            if (!whole) {
                out.truncate(before);
            }
        }
    }

    private void drainBlock() {
        if (block != null && !block.isEmpty()) {
            block.drainTo(out, cuts::add);
        }
    }

    private void discard() {
        out.clear();
        cuts.clear();
        block = null;
    }

    /** Ends the reply with an error, in place of anything that is held. */
    public void error(Refusal refusal, @Nullable SessionStatus status) throws IOException {
        lock.lock();
        try {
            drainBlock();
            block = null;
            codec.seal(out);
            if (held != null) {
                dropHeld();
                discard();
                codec.takeBack();
            }
            codec.error(out, refusal, status);
            flush(true);
        } finally {
            lock.unlock();
        }
    }

    /** From now on nothing is sent until {@link #release}, since it is not yet committed. */
    public void hold() throws IOException {
        lock.lock();
        try {
            if (held == null) {
                flush();
                held = new Spool();
            }
        } finally {
            lock.unlock();
        }
    }

    public boolean isHolding() {
        return held != null;
    }

    /** Sends what was held. Returns false if it stopped early, which it does between rows once the rest is not wanted. */
    public boolean release(BooleanSupplier unwanted) throws IOException {
        lock.lock();
        try {
            boolean whole = held == null || held.replay(stream, unwanted);
            if (!whole) {
                codec.seal(out);
                discard();
                codec.takeBack();
            }
            return whole;
        } finally {
            dropHeld();
            lock.unlock();
        }
    }

    /** The watchdog calls this in each tick, so that rows do not sit here while the cursor is blocked on the next one. */
    public void flushIfStale(Executor threads) {
        if (ticksSinceFlush.incrementAndGet() % TICKS_UNTIL_STALE != 0 || !lock.tryLock()) {
            return;
        }
        try {
            if ((out.size() > 0 || (block != null && !block.isEmpty())) && held == null) {
                threads.execute(this::flushUnlessHeld);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Any thread may call it. A failure closes the stream, which the others then notice. */
    public void flushUnlessHeld() {
        lock.lock();
        try {
            if (!closed && held == null) {
                flush();
            }
        } catch (IOException | RuntimeException | Error halfWritten) {
            stream.close();
        } finally {
            lock.unlock();
        }
    }

    /** Lets go of a buffer that has grown, so that an idle connection costs little. */
    public void rest() {
        if (lock.tryLock()) {
            try {
                if (out.size() == 0) {
                    out.clearAndShrink();
                }
            } finally {
                lock.unlock();
            }
        }
    }

    public void close() {
        lock.lock();
        try {
            closed = true;
            memory.endReply();
            dropHeld();
        } finally {
            lock.unlock();
        }
    }

    /** Sends what is left of a reply that is complete. */
    public void finish() throws IOException {
        flush(true);
    }

    private void flush() throws IOException {
        flush(false);
    }

    private void flush(boolean endsReply) throws IOException {
        lock.lock();
        try {
            drainBlock();
            codec.seal(out);
            bytesSent += out.size();
            if (out.size() > 0 && held != null) {
                held.add(out.array(), out.size());
            } else if (out.size() > 0) {
                stream.write(out.array(), out.size(), cuts, endsReply);
            }
            out.clear();
            cuts.clear();
            if (endsReply) {
                // A buffer that has grown is no longer paid for.
                out.clearKeeping(2 * ReplyMemory.SMALL_BUFFER);
                memory.endReply();
            }
            ticksSinceFlush.lazySet(0);
        } finally {
            lock.unlock();
        }
    }

    /** A message that cannot be encoded leaves nothing behind. */
    private void append(Runnable message) throws IOException {
        int before = 0;
        lock.lock();
        try {
            drainBlock();
            before = out.size();
            message.run();
            if (out.size() >= memory.bufferSize()) {
                flush();
            }
        } catch (IllegalArgumentException unfit) {
            out.truncate(before);
            codec.takeBack();
            throw unfit;
        } finally {
            lock.unlock();
        }
    }

    private void dropHeld() {
        if (held != null) {
            held.close();
            held = null;
        }
    }
}
