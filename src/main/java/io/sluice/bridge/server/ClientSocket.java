package io.sluice.bridge.server;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.wire.ClientStream;
import io.sluice.transport.WireException;
import io.sluice.transport.ZstdStreams;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A client's socket as blocking streams, with TLS and zstd. One thread may read while another writes. */
final class ClientSocket implements ClientStream {
    /** Kept small, since a cancel has to wade through whatever the kernel holds. */
    private static final int SEND_BUFFER = 256 << 10;

    private static final int READ_BUFFER = 4 << 10;
    private static final int REPLY_WINDOW_LOG = 17;

    private final Socket socket;
    private final @Nullable ServerTls tls;
    private InputStream in = InputStream.nullInputStream();
    private OutputStream out = OutputStream.nullOutputStream();
    private @Nullable ZstdCompressCtx compressor;
    private @Nullable ZstdDecompressCtx decompressor;
    private ByteBuffer compressed = ByteBuffer.allocate(0);

    ClientSocket(Socket socket, @Nullable ServerTls tls) {
        this.socket = socket;
        this.tls = tls;
    }

    void open() throws IOException {
        socket.setTcpNoDelay(true);
        socket.setKeepAlive(true);
        socket.setSendBufferSize(SEND_BUFFER);
        Socket stream = tls == null ? socket : tls.secure(socket);
        in = new BufferedInputStream(stream.getInputStream(), READ_BUFFER);
        out = stream.getOutputStream();
    }

    String peer() {
        return socket.getInetAddress().getHostAddress() + ":" + socket.getPort();
    }

    @Override
    public void compressReplies() {
        compressor = new ZstdCompressCtx().setLevel(1).setWindowLog(REPLY_WINDOW_LOG);
    }

    @Override
    public void decompressRequests() {
        decompressor = new ZstdDecompressCtx().setLongMax(ZstdStreams.MAX_WINDOW_LOG);
        in = new BufferedInputStream(new Decompressing(in, decompressor), READ_BUFFER);
    }

    /** Returns the next bytes, and leaves them to be read. */
    byte[] peek(int count) throws IOException {
        in.mark(count);
        byte[] bytes = readBytes(count);
        in.reset();
        return bytes;
    }

    @Override
    public void skip(int count) throws IOException {
        in.skipNBytes(count);
    }

    @Override
    public int readByte() throws IOException {
        int value = in.read();
        if (value < 0) {
            throw new EOFException();
        }
        return value;
    }

    @Override
    public byte[] readBytes(int count) throws IOException {
        byte[] bytes = in.readNBytes(count);
        if (bytes.length < count) {
            throw new EOFException();
        }
        return bytes;
    }

    @Override
    public void write(byte[] bytes, int count) throws IOException {
        if (compressor == null) {
            out.write(bytes, 0, count);
            return;
        }
        if (compressed.capacity() < Math.min(count + 64, 64 << 10)) {
            compressed = ByteBuffer.allocate(Math.min(2 * count + 64, 64 << 10));
        }
        ByteBuffer source = ByteBuffer.wrap(bytes, 0, count);
        boolean flushed;
        do {
            flushed = compressor.compressByteBufferStream(compressed.clear(), source, EndDirective.FLUSH);
            out.write(compressed.array(), 0, compressed.position());
        } while (!flushed);
    }

    /** Lets last words reach a client that is still sending: closing on unread bytes would reset the connection. */
    void linger() throws IOException {
        socket.shutdownOutput();
        socket.setSoTimeout(200);
        long deadline = System.nanoTime() + 1_000_000_000;
        byte[] unwanted = new byte[READ_BUFFER];
        while (deadline - System.nanoTime() > 0) {
            if (socket.getInputStream().read(unwanted) < 0) {
                return;
            }
        }
    }

    /** It closes the socket under TLS, whose own close would wait for a blocked write. */
    @Override
    public void close() {
        try {
            socket.close();
        } catch (IOException failure) {
            BridgeLog.warn("A socket did not close: " + failure.getMessage());
        }
    }

    /** Frees native memory, once no thread reads or writes. */
    void release() {
        if (compressor != null) {
            compressor.close();
        }
        if (decompressor != null) {
            decompressor.close();
        }
    }

    /** zstd-jni's own stream would keep 128 KiB of heap for each connection. */
    private static final class Decompressing extends InputStream {
        private final InputStream source;
        private final ZstdDecompressCtx zstd;
        private final ByteBuffer pending = ByteBuffer.allocate(READ_BUFFER).limit(0);
        private boolean mayHoldMore;

        Decompressing(InputStream source, ZstdDecompressCtx zstd) {
            this.source = source;
            this.zstd = zstd;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            ByteBuffer target = ByteBuffer.wrap(bytes, offset, length);
            while (target.position() == offset && length > 0) {
                if (!pending.hasRemaining() && !mayHoldMore) {
                    int count = source.read(pending.array());
                    if (count < 0) {
                        return -1;
                    }
                    pending.position(0).limit(count);
                }
                try {
                    zstd.decompressByteBufferStream(target, pending);
                } catch (ZstdException broken) {
                    throw new WireException("the zstd stream is damaged, or its window is larger than 8 MiB");
                }
                mayHoldMore = !target.hasRemaining();
            }
            return target.position() - offset;
        }
    }
}
