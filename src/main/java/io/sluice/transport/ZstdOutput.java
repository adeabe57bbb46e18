package io.sluice.transport;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.ZstdCompressCtx;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Encodes what {@link ZstdInput} decodes. Until the peer is known to take more, that is one frame that never ends. */
public final class ZstdOutput implements AutoCloseable {
    /** Compressing less than this costs more time than the bytes would. */
    private static final int SMALLEST_COMPRESSED = 1024;

    private final int fastWindowLog;
    private @Nullable ZstdCompressCtx frame;
    private boolean mayEndFrames;
    private int level = 1;
    private int levelOfFrame;

    public ZstdOutput(int fastWindowLog) {
        this.fastWindowLog = fastWindowLog;
    }

    public void allowManyFrames() {
        mayEndFrames = true;
    }

    /** It takes effect only where frames may end. */
    public void setLevel(int newLevel) {
        level = mayEndFrames ? newLevel : level;
    }

    /** Appends all that the peer needs to decode these bytes. After the last bytes of a message, no memory is held. */
    public void encode(byte[] bytes, int start, int count, boolean endsMessage, ByteWriter out) {
        if (frame == null && mayEndFrames && count < SMALLEST_COMPRESSED) {
            out.writeByte(ZstdInput.STORED);
            out.writeBigEndian(count, 2);
            out.writeBytes(bytes, start, count);
            return;
        }
        if (frame == null) {
            frame = ZstdContexts.compressor().setLevel(level).setWindowLog(level <= 1 ? fastWindowLog : 20);
            levelOfFrame = level;
        }
        boolean endsFrame = mayEndFrames && (endsMessage || level != levelOfFrame);
        try (ZstdContexts.Scratch scratch = ZstdContexts.scratch()) {
            int done = 0;
            do {
                int step = Math.min(count - done, scratch.in().capacity());
                ByteBuffer in =
                        scratch.in().clear().put(bytes, start + done, step).flip();
                done += step;
                EndDirective directive =
                        done < count ? EndDirective.CONTINUE : endsFrame ? EndDirective.END : EndDirective.FLUSH;
                boolean isFlushed;
                do {
                    isFlushed =
                            frame.compressDirectByteBufferStream(scratch.out().clear(), in, directive);
                    out.writeBytes(scratch.out().flip());
                } while (in.hasRemaining() || (done == count && !isFlushed));
            } while (done < count);
        }
        if (endsFrame) {
            ZstdContexts.giveBack(frame);
            frame = null;
        }
    }

    @Override
    public void close() {
        if (frame != null) {
            frame.close();
            frame = null;
        }
    }
}
