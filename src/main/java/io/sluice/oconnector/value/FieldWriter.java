package io.sluice.oconnector.value;

import io.sluice.oconnector.message.Codes;
import io.sluice.transport.ByteWriter;
import java.util.function.Consumer;

/** Writes varints, strings and frames. */
public final class FieldWriter extends ByteWriter {
    /** A frame with no payload. */
    public static FieldWriter frame(int code) {
        return frame(code, payload -> {});
    }

    public static FieldWriter frame(int code, Consumer<FieldWriter> payload) {
        FieldWriter out = new FieldWriter();
        out.writeFrame(code, payload);
        return out;
    }

    public void writeFrame(int code, Consumer<FieldWriter> payload) {
        int start = beginFrame(code);
        payload.accept(this);
        endFrame(start);
    }

    /** Returns what {@link #endFrame} takes. */
    public int beginFrame(int code) {
        int start = reserve(Codes.FRAME_HEADER);
        array()[start] = (byte) code;
        return start;
    }

    public void endFrame(int start) {
        setBigEndian(start + 1, size() - start - Codes.FRAME_HEADER, 4);
    }

    public void writeVarint(int value) {
        int rest = value;
        for (; (rest & ~0x7F) != 0; rest >>>= 7) {
            writeByte(rest | 0x80);
        }
        writeByte(rest);
    }

    /** A varint of up to 64 bits whose lowest bit is the sign. */
    public void writeSigned(long value) {
        long rest = (value << 1) ^ (value >> 63);
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            writeByte((int) rest | 0x80);
        }
        writeByte((int) rest);
    }

    public void writeString(String text) {
        if (text.length() >= 0x80 || !writeShortAscii(text)) {
            writeCounted(utf8(text));
        }
    }

    /** Most texts need no array of their own. It returns false, with nothing written, for any other. */
    private boolean writeShortAscii(String text) {
        int start = reserve(1 + text.length());
        byte[] target = array();
        target[start] = (byte) text.length();
        int allBits = 0;
        for (int index = 0; index < text.length(); index++) {
            char unit = text.charAt(index);
            allBits |= unit;
            target[start + 1 + index] = (byte) unit;
        }
        if (allBits >= 0x80) {
            truncate(start);
        }
        return allBits < 0x80;
    }

    public void writeCounted(byte[] bytes) {
        writeVarint(bytes.length);
        writeBytes(bytes);
    }
}
