package io.sluice.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.value.Oversize;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.LongPredicate;

/** A cursor over part of an array. It throws {@link Underflow} rather than pass the end. */
public class ByteReader {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private final byte[] bytes;
    private final int end;
    private int position;
    private long charged;
    private LongPredicate room = Oversize::fitsHeap;

    public ByteReader(byte[] bytes, int position, int end) {
        this.bytes = bytes;
        this.position = position;
        this.end = end;
    }

    public final byte[] bytes() {
        return bytes;
    }

    public final int position() {
        return position;
    }

    public final int remaining() {
        return end - position;
    }

    public final boolean hasRemaining() {
        return position < end;
    }

    /** The test is given the bytes that all values so far will take. By default they may take half of the heap. */
    public final void limitValues(LongPredicate fits) {
        room = fits;
    }

    /** Says, before they are read, that so many small objects are about to be made. Each comes from at least a byte. */
    public final void chargeElements(int count) {
        charged += (long) Math.min(count, remaining()) * Oversize.ELEMENT_BYTES;
        if (!room.test(charged)) {
            throw new Oversize(charged);
        }
    }

    /** Passes over some bytes and returns the index of the first. */
    public final int skip(int count) {
        if (count < 0) {
            throw new WireException("a length is negative");
        }
        if (count > end - position) {
            throw new Underflow((int) Math.min((long) position + count, Integer.MAX_VALUE));
        }
        position += count;
        return position - count;
    }

    /** Reads one byte, unsigned. */
    public final int readByte() {
        return bytes[skip(1)] & 0xFF;
    }

    /** Reads a signed number of one to eight bytes. */
    public final long readBigEndian(int width) {
        return bigEndian(bytes, skip(width), width);
    }

    /** Reads a signed number of one to eight bytes. */
    public final long readLittleEndian(int width) {
        return littleEndian(bytes, skip(width), width);
    }

    public final byte[] readBytes(int count) {
        int start = skip(count);
        return Arrays.copyOfRange(bytes, start, start + count);
    }

    public final String readUtf8(int count) {
        return new String(bytes, skip(count), count, UTF_8);
    }

    /** The eight bytes from the index, big-endian, in one step. Those beyond the array are zero. */
    public static long window(byte[] bytes, int start) {
        int left = bytes.length - start;
        return left >= Long.BYTES
                ? (long) LONGS.get(bytes, start)
                : left <= 0 ? 0 : bigEndian(bytes, start, left) << (8 * (Long.BYTES - left));
    }

    public static long bigEndian(byte[] bytes, int start, int width) {
        long value = bytes[start];
        for (int index = 1; index < width; index++) {
            value = (value << 8) | (bytes[start + index] & 0xFF);
        }
        return value;
    }

    public static long littleEndian(byte[] bytes, int start, int width) {
        Objects.checkFromIndexSize(start, width, bytes.length);
        int unused = 8 * (Long.BYTES - width);
        return (Long.reverseBytes(window(bytes, start)) << unused) >> unused;
    }
}
