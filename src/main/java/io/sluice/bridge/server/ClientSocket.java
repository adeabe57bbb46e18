package io.sluice.bridge.server;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.wire.ClientStream;
import io.sluice.transport.WireException;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** A client's socket as blocking streams, with TLS and zstd. One thread may read while another writes. */
final class ClientSocket implements ClientStream {

    private static final int READ_BUFFER = 4 << 10;

    /** The JDK keeps a direct buffer of the largest write's size for each thread. */
    private static final int LARGEST_WRITE = 64 << 10;

    /** On loopback the kernel would buffer megabytes for no gain, and a cancel has to wade through them. Elsewhere it fits the buffer to the link. */
    private static final int LOOPBACK_BUFFER = 256 << 10;

    private final Socket socket;
    private final Limits limits;
    private final AtomicLong bytesWritten = new AtomicLong();
    private final @Nullable ServerTls tls;
    private InputStream in = InputStream.nullInputStream();
    private OutputStream out = OutputStream.nullOutputStream();
    private @Nullable CompressedReplies compressor;
    private @Nullable CompressedRequests decompressor;

    ClientSocket(Socket socket, @Nullable ServerTls tls, Limits limits) {
        this.limits = limits;
        this.socket = socket;
        this.tls = tls;
    }

    void open() throws IOException {
        socket.setTcpNoDelay(true);
        limits.keepAlive().applyTo(socket);
        if (socket.getInetAddress().isLoopbackAddress()) {
            socket.setSendBufferSize(LOOPBACK_BUFFER);
        }
        Socket stream = tls == null ? socket : tls.secure(socket);
        in = new BufferedInputStream(stream.getInputStream(), READ_BUFFER);
        out = new FilterOutputStream(stream.getOutputStream()) {
            @Override
            public void write(byte[] bytes, int offset, int count) throws IOException {
                for (int done = 0; done < count; done += LARGEST_WRITE) {
                    super.out.write(bytes, offset + done, Math.min(LARGEST_WRITE, count - done));
                }
                bytesWritten.addAndGet(count);
            }
        };
    }

    @Override
    public long bytesWritten() {
        return bytesWritten.get();
    }

    String peer() {
        return socket.getInetAddress().getHostAddress() + ":" + socket.getPort();
    }

    @Override
    public void compressReplies() {
        compressor = new CompressedReplies(out, limits.memory());
    }

    @Override
    public void compressRepliesSingly() {
        if (compressor != null) {
            compressor.allowManyFrames();
        }
    }

    @Override
    public void decompressRequests() {
        decompressor = new CompressedRequests(in);
        in = decompressor;
    }

    /** Whether some of a request has arrived. It does not wait. */
    boolean hasInput() throws IOException {
        return in.available() > 0;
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
        write(bytes, count, List.of(), false);
    }

    @Override
    public void write(byte[] bytes, int count, List<Integer> cuts, boolean endsReply) throws IOException {
        boolean isWritten = false;
        try {
            if (compressor == null) {
                out.write(bytes, 0, count);
            } else {
                compressor.write(bytes, count, cuts, endsReply);
            }
            isWritten = true;
        } finally {
            // Nobody knows how much has gone out, so whatever followed could repeat some of it.
            if (!isWritten) {
                close();
            }
        }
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

    /** Sends the end of the stream after all that was written. */
    void endOutput() {
        try {
            socket.shutdownOutput();
        } catch (IOException gone) {
            close();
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

    /** Logs why the connection ends. A client that just goes away is no failure. */
    void logEnd(Throwable failure) {
        boolean wentAway = failure instanceof EOFException
                || failure instanceof SocketException
                || failure instanceof SocketTimeoutException
                || (failure instanceof IOException && socket.isClosed());
        if (!wentAway) {
            boolean safeToQuote = failure instanceof WireException || failure instanceof SSLException;
            BridgeLog.warn("Closed " + peer() + ": "
                    + (safeToQuote
                            ? BridgeLog.printable(String.valueOf(failure.getMessage()))
                            : failure.getClass().getName()));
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
}
