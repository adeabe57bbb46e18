package io.sluice.transport;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The two zstd streams of a connection. Both step without blocking. */
public final class ZstdStreams implements AutoCloseable {
    /** The largest window that a peer may use, 8 MiB: what zstd itself picks at any level up to 19. */
    public static final int MAX_WINDOW_LOG = 23;

    private static final int REQUEST_WINDOW_LOG = 15;

    private final ZstdDecompressCtx decompressor = new ZstdDecompressCtx().setLongMax(MAX_WINDOW_LOG);
    private final @Nullable ZstdCompressCtx compressor;

    ZstdStreams(boolean bothWays) {
        compressor = bothWays
                ? new ZstdCompressCtx()
                        .setLevel(1)
                        .setWindowLog(REQUEST_WINDOW_LOG)
                        .setHashLog(12)
                : null;
    }

    /** Unpacks the native library, which blocks. */
    public static void load() {
        com.github.luben.zstd.util.Native.load();
    }

    void decompress(ByteBuf source, ByteBuffer target) {
        ByteBuffer input = source.nioBuffer();
        int start = input.position();
        try {
            decompressor.decompressByteBufferStream(target, input);
        } catch (ZstdException broken) {
            throw new WireException(
                    "the zstd stream is damaged, or its window is larger than 8 MiB: " + broken.getMessage());
        }
        source.skipBytes(input.position() - start);
    }

    ByteBuf encode(ByteWriter message) {
        if (compressor == null) {
            return Unpooled.wrappedBuffer(message.array(), 0, message.size());
        }
        ByteBuffer input = ByteBuffer.wrap(message.array(), 0, message.size());
        ByteBuffer output = ByteBuffer.allocate(message.size() + message.size() / 128 + 64);
        if (!compressor.compressByteBufferStream(output, input, EndDirective.FLUSH)) {
            throw new IllegalStateException("zstd wrote more than its stated bound");
        }
        return Unpooled.wrappedBuffer(output.array(), 0, output.position());
    }

    @Override
    public void close() {
        decompressor.close();
        if (compressor != null) {
            compressor.close();
        }
    }
}
