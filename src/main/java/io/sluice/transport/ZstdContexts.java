package io.sluice.transport;

import static java.util.Objects.requireNonNullElseGet;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import reactor.util.Loggers;

/**
 * zstd's working memory, which is native and large. A connection borrows it for one frame, so an idle one holds none. Any thread may
 * call this. Only what zstd-jni has had since 1.5.5 is relied on, since another library may bring an older one.
 */
public final class ZstdContexts {
    /** The largest window that a peer may use, 8 MiB: what zstd itself picks at any level up to 19. */
    private static final int MAX_WINDOW_LOG = 23;

    private static final int KEPT = 16;
    private static final Deque<ZstdCompressCtx> COMPRESSORS = new ConcurrentLinkedDeque<>();
    private static final Deque<ZstdDecompressCtx> DECOMPRESSORS = new ConcurrentLinkedDeque<>();
    private static final Deque<Scratch> SCRATCH = new ConcurrentLinkedDeque<>();

    /** Bytes pass through these for the time of one call. Given heap arrays, zstd-jni would keep the collector from running meanwhile. */
    record Scratch(ByteBuffer in, ByteBuffer out) implements AutoCloseable {
        private static final int BYTES = 32 << 10;

        @Override
        public void close() {
            SCRATCH.push(this);
        }
    }

    /** It is loaded at its first use. */
    private static final class Library {
        static final boolean WORKS = load();
        static final boolean LIMITS_WINDOW = WORKS && limitsWindow();

        private static boolean limitsWindow() {
            try (ZstdDecompressCtx context = new ZstdDecompressCtx()) {
                context.setLongMax(MAX_WINDOW_LOG);
                return true;
            } catch (NoSuchMethodError older) {
                return false;
            }
        }

        private static boolean load() {
            try (ZstdCompressCtx compressor = new ZstdCompressCtx();
                    ZstdDecompressCtx decompressor = new ZstdDecompressCtx();
                    Scratch scratch = scratch()) {
                compressor
                        .setWindowLog(MAX_WINDOW_LOG)
                        .compressDirectByteBufferStream(
                                scratch.out(), scratch.in().limit(1), EndDirective.END);
                return decompressor.decompressDirectByteBufferStream(
                        scratch.in().clear(), scratch.out().flip());
            } catch (LinkageError | RuntimeException unusable) {
                Loggers.getLogger("io.sluice.compression")
                        .warn(
                                "Connections are not compressed, since zstd cannot be loaded. If the temporary folder is read-only or noexec,"
                                        + " name another with -DZstdTempFolder=DIR. The cause: "
                                        + String.valueOf(unusable)
                                                .lines()
                                                .findFirst()
                                                .orElse(""));
                return false;
            }
        }
    }

    private ZstdContexts() {}

    /** The first call unpacks the native library, which blocks, and warns if it cannot. */
    public static boolean isAvailable() {
        return Library.WORKS;
    }

    static Scratch scratch() {
        Scratch kept = SCRATCH.poll();
        if (kept == null) {
            return new Scratch(ByteBuffer.allocateDirect(Scratch.BYTES), ByteBuffer.allocateDirect(Scratch.BYTES));
        }
        kept.in().clear();
        kept.out().clear();
        return kept;
    }

    static ZstdCompressCtx compressor() {
        return requireNonNullElseGet(COMPRESSORS.poll(), ZstdCompressCtx::new);
    }

    /** An older zstd-jni keeps zstd's own limit of 128 MiB. */
    static ZstdDecompressCtx decompressor() {
        ZstdDecompressCtx context = requireNonNullElseGet(DECOMPRESSORS.poll(), ZstdDecompressCtx::new);
        return Library.LIMITS_WINDOW ? context.setLongMax(MAX_WINDOW_LOG) : context;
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
