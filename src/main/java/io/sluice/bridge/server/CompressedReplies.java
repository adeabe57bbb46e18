package io.sluice.bridge.server;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.ZstdOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** Compresses a connection's replies, and writes them to its socket. */
final class CompressedReplies {
    private static final int WINDOW_LOG = 17;
    private static final int LARGEST_PIECE = 128 << 10;

    /** About what zstd takes for each level above the first. It is native memory, which a container counts like the heap. */
    private static final int BYTES_FOR_A_LEVEL = 1 << 20;

    /** Each piece gets code tables of its own, which a smaller one would not pay for. */
    private static final int SMALLEST_PIECE = 1 << 10;

    private final OutputStream socket;
    private final ZstdOutput zstd = new ZstdOutput(WINDOW_LOG);
    private final ByteWriter compressed = new ByteWriter();
    private final CompressionLevel level = new CompressionLevel();
    private final MemoryBudget.Reservation tables;
    private long waitingNanos;

    CompressedReplies(OutputStream socket, MemoryBudget memory) {
        this.tables = memory.reservation();
        this.socket = socket;
    }

    void allowManyFrames() {
        zstd.allowManyFrames();
    }

    void write(byte[] reply, int count, List<Integer> cuts, boolean endsReply) throws IOException {
        long began = System.nanoTime();
        waitingNanos = 0;
        int wanted = level.level();
        zstd.setLevel(wanted <= 1 || tables.resizeIfPlenty((long) wanted * BYTES_FOR_A_LEVEL) ? wanted : 1);
        int start = 0;
        for (int cut : cuts) {
            if (cut - start >= SMALLEST_PIECE && count - cut >= SMALLEST_PIECE) {
                compress(reply, start, cut, false);
                start = cut;
            }
        }
        compress(reply, start, count, endsReply);
        send();
        level.measured(count, System.nanoTime() - began - waitingNanos, waitingNanos);
        if (endsReply) {
            tables.close();
            compressed.clearAndShrink();
        }
    }

    private void compress(byte[] reply, int start, int end, boolean endsReply) throws IOException {
        for (int at = start; at < end; at += LARGEST_PIECE) {
            int count = Math.min(LARGEST_PIECE, end - at);
            zstd.encode(reply, at, count, endsReply && at + count == end, compressed);
            if (compressed.size() >= LARGEST_PIECE / 2) {
                send();
            }
        }
    }

    private void send() throws IOException {
        long began = System.nanoTime();
        socket.write(compressed.array(), 0, compressed.size());
        compressed.clear();
        waitingNanos += System.nanoTime() - began;
    }

    /** Frees native memory. */
    void close() {
        zstd.close();
        tables.close();
    }
}
