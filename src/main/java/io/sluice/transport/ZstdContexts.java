package io.sluice.transport;

import static java.util.Objects.requireNonNullElseGet;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;

/** zstd's working memory, which is native and large. A connection borrows it for one frame, so an idle one holds none. Any thread may call this. */
public final class ZstdContexts {
    /** The largest window that a peer may use, 8 MiB: what zstd itself picks at any level up to 19. */
    private static final int MAX_WINDOW_LOG = 23;

    private static final int KEPT = 16;
    private static final Deque<ZstdCompressCtx> COMPRESSORS = new ConcurrentLinkedDeque<>();
    private static final Deque<ZstdDecompressCtx> DECOMPRESSORS = new ConcurrentLinkedDeque<>();

    private ZstdContexts() {}

    /** Unpacks the native library, which blocks. */
    public static void load() {
        com.github.luben.zstd.util.Native.load();
    }

    static ZstdCompressCtx compressor() {
        return requireNonNullElseGet(COMPRESSORS.poll(), ZstdCompressCtx::new);
    }

    static ZstdDecompressCtx decompressor() {
        return requireNonNullElseGet(DECOMPRESSORS.poll(), ZstdDecompressCtx::new)
                .setLongMax(MAX_WINDOW_LOG);
    }

    static void giveBack(ZstdCompressCtx context) {
        if (COMPRESSORS.size() < KEPT) {
            context.reset();
            COMPRESSORS.push(context);
        } else {
            context.close();
        }
    }

    static void giveBack(ZstdDecompressCtx context) {
        if (DECOMPRESSORS.size() < KEPT) {
            context.reset();
            DECOMPRESSORS.push(context);
        } else {
            context.close();
        }
    }
}
