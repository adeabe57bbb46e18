package io.sluice.transport;

import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Decodes a stream of zstd frames, between which small pieces may be stored as they are. It never blocks. */
public final class ZstdInput implements AutoCloseable {
    /** Starts a stored piece, as no zstd frame does. Two bytes of length follow. */
    static final int STORED = 0;

    private @Nullable ZstdDecompressCtx frame;
    private int lengthBytesLeft;
    private int storedLeft;

    /** Goes on until the source is empty or the target is full. With a full target there may be more, even if the source is empty. */
    public void decode(ByteBuffer source, ByteBuffer target) {
        while (target.hasRemaining() && (frame != null || source.hasRemaining())) {
            if (frame != null) {
                if (!decompress(frame, source, target)) {
                    return;
                }
                ZstdContexts.giveBack(frame);
                frame = null;
            } else if (lengthBytesLeft > 0) {
                storedLeft = storedLeft << 8 | (source.get() & 0xFF);
                lengthBytesLeft--;
            } else if (storedLeft > 0) {
                int count = Math.min(storedLeft, Math.min(source.remaining(), target.remaining()));
                target.put(target.position(), source, source.position(), count).position(target.position() + count);
                source.position(source.position() + count);
                storedLeft -= count;
            } else if (source.get(source.position()) == STORED) {
                source.get();
                lengthBytesLeft = 2;
            } else {
                frame = ZstdContexts.decompressor();
            }
        }
    }

    /** Returns true at the frame's end. */
    private static boolean decompress(ZstdDecompressCtx frame, ByteBuffer source, ByteBuffer target) {
        try (ZstdContexts.Scratch scratch = ZstdContexts.scratch()) {
            boolean ended;
            ByteBuffer out = scratch.out();
            do {
                ByteBuffer in = source;
                if (!source.isDirect()) {
                    int count = Math.min(source.remaining(), scratch.in().capacity());
                    in = scratch.in()
                            .clear()
                            .put(0, source, source.position(), count)
                            .limit(count);
                }
                ended = frame.decompressDirectByteBufferStream(
                        out.clear().limit(Math.min(out.capacity(), target.remaining())), in);
                if (!source.isDirect()) {
                    source.position(source.position() + in.position());
                }
                target.put(out.flip());
            } while (!ended && target.hasRemaining() && (source.hasRemaining() || out.limit() == out.capacity()));
            return ended;
        } catch (ZstdException broken) {
            throw new WireException(
                    "the zstd stream is damaged, or its window is larger than 8 MiB: " + broken.getMessage());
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
