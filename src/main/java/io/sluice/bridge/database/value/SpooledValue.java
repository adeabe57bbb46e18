package io.sluice.bridge.database.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.bridge.memory.TemporaryFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.sql.SQLException;

/** A large object in a temporary file, which has no name once it is open. Text is kept as UTF-8. */
public final class SpooledValue implements LargeValue {
    private final boolean isText;
    private final FileChannel file;
    private long length;

    public SpooledValue(boolean isText) throws SQLException {
        this.isText = isText;
        try {
            file = TemporaryFiles.open(".lob");
        } catch (IOException failure) {
            throw LargeValue.failed(failure);
        }
    }

    public void append(byte[] part) throws SQLException {
        try { // The JDK copies each write through a direct buffer of its size.
            for (int start = 0; start < part.length; ) {
                start += file.write(ByteBuffer.wrap(part, start, Math.min(part.length - start, 64 << 10)));
            }
        } catch (IOException failure) {
            throw LargeValue.failed(failure);
        }
        length += isText ? characters(part) : part.length;
    }

    /** Reads back a stretch of the bytes. */
    public byte[] read(long start, int count) throws IOException {
        return bytesFrom(start).readNBytes(count);
    }

    /** Each byte that starts a sequence is one character, or two if the sequence has four bytes. */
    private static int characters(byte[] utf8) {
        int count = 0;
        for (byte each : utf8) {
            count += (each & 0xC0) == 0x80 ? 0 : (each & 0xF8) == 0xF0 ? 2 : 1;
        }
        return count;
    }

    @Override
    public boolean isText() {
        return isText;
    }

    @Override
    public long length() {
        return length;
    }

    /** Each stream has a position of its own, since one value may be bound to several markers. */
    @Override
    public InputStream bytes() {
        return bytesFrom(0);
    }

    private InputStream bytesFrom(long start) {
        return new InputStream() {
            private long position = start;

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
            }

            @Override
            public int read(byte[] target, int offset, int count) throws IOException {
                int read = file.read(ByteBuffer.wrap(target, offset, Math.min(count, 64 << 10)), position);
                position += Math.max(0, read);
                return read;
            }
        };
    }

    @Override
    public Reader text() {
        return new InputStreamReader(bytes(), UTF_8.newDecoder());
    }

    @Override
    public void close() throws SQLException {
        try {
            file.close();
        } catch (IOException failure) {
            throw LargeValue.failed(failure);
        }
    }
}
