package io.sluice.bridge.database.postgresql;

import io.sluice.transport.ByteReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;

/** The server's messages, each a type byte, a length that counts itself, and a body. */
final class MessageReader {
    static final int HEADER = 5;

    private final InputStream server;
    private final Socket socket;
    private final byte[] buffer = new byte[16 << 10];
    private int position;
    private int end;

    MessageReader(InputStream server, Socket socket) {
        this.server = server;
        this.socket = socket;
    }

    int buffered() {
        return end - position;
    }

    /** Waits for the next message's header, and returns its type. The message stays unread. */
    int peekType() throws IOException {
        while (buffered() < HEADER) {
            fill();
        }
        return buffer[position];
    }

    /** The size of the message whose type was just looked at, with its header. */
    int peekSize() {
        return 1 + (int) (ByteReader.window(buffer, position + 1) >> 32);
    }

    /** Whether a header arrives within a millisecond. */
    boolean hasMessage() throws IOException {
        int usual = socket.getSoTimeout();
        socket.setSoTimeout(1);
        try {
            return peekType() != 0;
        } catch (SocketTimeoutException silent) {
            return false;
        } finally {
            socket.setSoTimeout(usual);
        }
    }

    /** Copies at least one byte, and waits only if none is buffered. */
    int read(byte[] target, int offset, int most) throws IOException {
        if (buffered() == 0) {
            fill();
        }
        int count = Math.min(most, buffered());
        System.arraycopy(buffer, position, target, offset, count);
        position += count;
        return count;
    }

    /** Reads a message, and returns no more of it than the limit. */
    byte[] readMessage(int limit) throws IOException {
        int size = peekSize();
        byte[] message = new byte[Math.min(size, limit)];
        for (int at = 0; at < message.length; ) {
            at += read(message, at, message.length - at);
        }
        for (int left = size - message.length; left > 0; ) {
            if (buffered() == 0) {
                fill();
            }
            int count = Math.min(left, buffered());
            position += count;
            left -= count;
        }
        return message;
    }

    void close() throws IOException {
        server.close();
    }

    private void fill() throws IOException {
        System.arraycopy(buffer, position, buffer, 0, buffered());
        end -= position;
        position = 0;
        int count = server.read(buffer, end, buffer.length - end);
        if (count < 0) {
            throw new EOFException("The server closed the connection");
        }
        end += count;
    }
}
