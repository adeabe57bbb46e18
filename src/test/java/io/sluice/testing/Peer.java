package io.sluice.testing;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.hex;
import static io.sluice.testing.Queries.unhex;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** One end of a socket, for a script that asserts the exact bytes. */
public final class Peer {
    public final Socket socket;
    public InputStream in;
    public OutputStream out;

    public Peer(Socket socket) throws IOException {
        this.socket = socket;
        socket.setTcpNoDelay(true);
        in = new BufferedInputStream(socket.getInputStream());
        out = socket.getOutputStream();
    }

    public static Peer dial(int port) throws IOException {
        Socket socket = Guards.closing(new Socket(InetAddress.getLoopbackAddress(), port));
        socket.setSoTimeout((int) DEADLINE.toMillis());
        return new Peer(socket);
    }

    public byte[] read(int count) throws IOException {
        byte[] bytes = in.readNBytes(count);
        if (bytes.length < count) {
            throw new EOFException();
        }
        return bytes;
    }

    public int readByte() throws IOException {
        return read(1)[0] & 0xFF;
    }

    public int readInt() throws IOException {
        return ByteBuffer.wrap(read(4)).getInt();
    }

    public void expect(String hex) throws IOException {
        assertThat(hex(read(unhex(hex).length))).isEqualTo(hex(unhex(hex)));
    }

    /** The other end sends nothing more, and closes. */
    public void expectClose() throws IOException {
        assertThat(hex(in.readAllBytes())).isEmpty();
    }

    /** Ignores everything until the other end closes. */
    public void drain() throws IOException {
        in.transferTo(OutputStream.nullOutputStream());
    }

    public void send(String hex) throws IOException {
        send(unhex(hex));
    }

    public void send(byte[] bytes) throws IOException {
        out.write(bytes);
        out.flush();
    }
}
