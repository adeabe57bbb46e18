package io.sluice.oconnector.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.transport.ByteReader;
import io.sluice.transport.WireException;
import java.util.Arrays;

/** Reads varints and strings. */
public final class FieldReader extends ByteReader {
    public FieldReader(byte[] bytes, int position, int end) {
        super(bytes, position, end);
    }

    public FieldReader(byte[] bytes) {
        this(bytes, 0, bytes.length);
    }

    public int readVarint() {
        int value = 0;
        for (int shift = 0; shift < 35; shift += 7) {
            int group = readByte();
            value |= (group & 0x7F) << shift;
            if (group < 0x80 && (shift < 28 || group < 0x10)) {
                return value;
            }
        }
        throw new WireException("a varint has more than 32 bits");
    }

    public long readSigned() {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int group = readByte();
            value |= (long) (group & 0x7F) << shift;
            if (group < 0x80) {
                return (value >>> 1) ^ -(value & 1);
            }
        }
        throw new WireException("a varint has more than 64 bits");
    }

    public String readString() {
        return readUtf8(readVarint());
    }

    /** For what a client sends, where a replacement character would change the user's data. */
    public String readStrictUtf8(int count) {
        int start = position();
        String text = readUtf8(count);
        if (text.indexOf('\uFFFD') >= 0
                && !Arrays.equals(text.getBytes(UTF_8), Arrays.copyOfRange(bytes(), start, start + count))) {
            throw new WireException("a string is not valid UTF-8");
        }
        return text;
    }
}
