package io.sluice.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** A message being built on the heap. */
public class ByteWriter {
    private static final int INITIAL_SIZE = 128;
    private static final int LARGEST_KEPT = 256 << 10;
    private static final int LARGEST_KEPT_WHILE_IDLE = 2 << 10;

    private byte[] bytes = new byte[INITIAL_SIZE];
    private int size;

    /** The backing array, good until the next write. */
    public final byte[] array() {
        return bytes;
    }

    public final int size() {
        return size;
    }

    public final byte[] toByteArray() {
        return Arrays.copyOf(bytes, size);
    }

    /** Takes back what was written after the given size. */
    public final void truncate(int newSize) {
        size = newSize;
    }

    public final void clear() {
        clearKeeping(LARGEST_KEPT);
    }

    /** For a writer that an idle connection keeps. */
    public final void clearAndShrink() {
        clearKeeping(LARGEST_KEPT_WHILE_IDLE);
    }

    /** Empties it, and lets go of an array that is larger than this. */
    public final void clearKeeping(int capacity) {
        size = 0;
        if (bytes.length > capacity) {
            bytes = new byte[INITIAL_SIZE];
        }
    }

    /** Makes room for bytes that the caller fills in, and returns the index of the first. */
    public final int reserve(int count) {
        if (count > bytes.length - size) {
            // The slack spares a large value a second copy for the few bytes that follow it.
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size + INITIAL_SIZE, count), bytes.length * 2));
        }
        size += count;
        return size - count;
    }

    public final void writeByte(int value) {
        int index = reserve(1);
        bytes[index] = (byte) value;
    }

    public final void writeBytes(byte[] source) {
        writeBytes(source, 0, source.length);
    }

    public final void writeBytes(byte[] source, int start, int count) {
        int index = reserve(count);
        System.arraycopy(source, start, bytes, index, count);
    }

    public final void writeBytes(ByteBuffer source) {
        int index = reserve(source.remaining());
        source.get(source.position(), bytes, index, source.remaining());
    }

    public final void writeBigEndian(long value, int width) {
        setBigEndian(reserve(width), value, width);
    }

    public final void writeLittleEndian(long value, int width) {
        setLittleEndian(reserve(width), value, width);
    }

    public final void setBigEndian(int start, long value, int width) {
        for (int index = 0; index < width; index++) {
            bytes[start + index] = (byte) (value >> (8 * (width - 1 - index)));
        }
    }

    public final void setLittleEndian(int start, long value, int width) {
        for (int index = 0; index < width; index++) {
            bytes[start + index] = (byte) (value >> (8 * index));
        }
    }

    /** Appends another message. */
    public final void writeBytes(ByteWriter source) {
        writeBytes(source.bytes, 0, source.size);
    }

    /** Unlike {@link String#getBytes}, refuses to turn half a character into a question mark. */
    public static byte[] utf8(String text) {
        for (int index = 0; index < text.length(); index++) {
            if (Character.isSurrogate(text.charAt(index))) {
                if (text.codePointAt(index) < Character.MIN_SUPPLEMENTARY_CODE_POINT) {
                    throw new IllegalArgumentException(
                            "the text has half of a surrogate pair at index " + index + ", which UTF-8 cannot hold");
                }
                index++;
            }
        }
        return text.getBytes(UTF_8);
    }
}
