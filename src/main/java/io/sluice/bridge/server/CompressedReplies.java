package io.sluice.bridge.server;

import io.sluice.transport.ByteWriter;
import io.sluice.transport.ZstdOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** Compresses a connection's replies: harder while the link is what it waits for, and lightly while the processor is. */
final class CompressedReplies {
    private static final int WINDOW_LOG = 17;
    private static final int LARGEST_PIECE = 128 << 10;

    /** Each piece gets code tables of its own, which a smaller one would not pay for. */
    private static final int SMALLEST_PIECE = 2 << 10;

    private static final int BYTES_BETWEEN_CHOICES = 512 << 10;
    /** The first only looks for repeats, and costs both ends a fraction of the second. */
    private static final int[] LEVELS = {-4, 1, 6, 9, 12};

    private static final int FIRST_STEP = 1;
    /** Buffers along the way take the start of each reply at once, so a slow link looks fast for a while. */
    private static final int CHOICES_BEFORE_STEPPING_DOWN = 8;

    private final OutputStream socket;
    private final ZstdOutput zstd = new ZstdOutput(WINDOW_LOG);
    private final ByteWriter compressed = new ByteWriter();
    private int step = FIRST_STEP;
    private int choicesWithoutWaiting;
    private long bytes;
    private long compressingNanos;
    private long waitingNanos;

    CompressedReplies(OutputStream socket) {
        this.socket = socket;
    }

    void allowManyFrames() {
        zstd.allowManyFrames();
    }

    void write(byte[] reply, int count, List<Integer> cuts, boolean endsReply) throws IOException {
        long began = System.nanoTime();
        long waitedBefore = waitingNanos;
        int start = 0;
        for (int cut : cuts) {
            if (cut - start >= SMALLEST_PIECE && count - cut >= SMALLEST_PIECE) {
                compress(reply, start, cut, false);
                start = cut;
            }
        }
        compress(reply, start, count, endsReply);
        send();
        compressingNanos += System.nanoTime() - began - (waitingNanos - waitedBefore);
        if (endsReply) {
            compressed.clearAndShrink();
        }
        bytes += count;
        if (bytes >= BYTES_BETWEEN_CHOICES) {
            chooseLevel();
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

    /** The step from level 1 costs some five times the work, so it takes a long wait to be worth it. */
    private void chooseLevel() {
        choicesWithoutWaiting = 2 * waitingNanos < compressingNanos ? choicesWithoutWaiting + 1 : 0;
        if (waitingNanos > (step == FIRST_STEP ? 8 : 3) * compressingNanos) {
            step = Math.min(step + 1, LEVELS.length - 1);
        } else if (choicesWithoutWaiting == CHOICES_BEFORE_STEPPING_DOWN) {
            step = Math.max(step - 1, 0);
            choicesWithoutWaiting = 0;
        }
        zstd.setLevel(LEVELS[step]);
        bytes = 0;
        compressingNanos = 0;
        waitingNanos = 0;
    }

    /** Frees native memory. */
    void close() {
        zstd.close();
    }
}
