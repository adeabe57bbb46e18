package io.sluice.bridge.server;

import io.sluice.transport.ZstdInput;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** A client's requests after zstd. zstd-jni's own stream would keep 128 KiB of heap for each connection. */
final class CompressedRequests extends InputStream {
    private static final int BUFFER = 4 << 10;

    private final InputStream source;
    private final ZstdInput zstd = new ZstdInput();
    private final ByteBuffer received = ByteBuffer.allocate(BUFFER).limit(0);
    private final ByteBuffer decoded = ByteBuffer.allocate(BUFFER).limit(0);

    CompressedRequests(InputStream source) {
        this.source = source;
    }

    @Override
    public int read() throws IOException {
        return fill(true) ? decoded.get() & 0xFF : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        if (length == 0) {
            return 0;
        }
        if (!fill(true)) {
            return -1;
        }
        int count = Math.min(length, decoded.remaining());
        decoded.get(target, offset, count);
        return count;
    }

    /** Bytes in the socket do not count before they are decoded, since they may be only the end of a frame. */
    @Override
    public int available() throws IOException {
        return fill(false) ? decoded.remaining() : 0;
    }

    private boolean fill(boolean mayWait) throws IOException {
        while (!decoded.hasRemaining()) {
            boolean mayHoldMore = decoded.limit() == BUFFER;
            if (!received.hasRemaining() && !mayHoldMore) {
                int count = mayWait || source.available() > 0 ? source.read(received.array()) : -1;
                if (count < 0) {
                    return false;
                }
                received.position(0).limit(count);
            }
            zstd.decode(received, decoded.clear());
            decoded.flip();
        }
        return true;
    }

    /** Frees native memory. */
    @Override
    public void close() {
        zstd.close();
    }
}
