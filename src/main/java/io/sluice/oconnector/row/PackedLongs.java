package io.sluice.oconnector.row;

import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.transport.ByteReader;
import io.sluice.transport.WireException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;

/** One number for each row of a block: the least of them, and then what each adds to it, in as many bytes as the greatest needs. */
final class PackedLongs {
    private final byte[] bytes;
    private final int start;
    private final int width;
    private final long least;

    /** Passes over the numbers of so many rows. */
    PackedLongs(FieldReader in, int rows) {
        least = in.readSigned();
        width = WireException.requireWithin(in.readByte(), Long.BYTES, "the width of a column's numbers");
        start = in.skip(rows * width);
        bytes = in.bytes();
    }

    long least() {
        return least;
    }

    long get(int row) {
        return width == 0 ? least : least + (ByteReader.window(bytes, start + row * width) >>> (Long.SIZE - 8 * width));
    }

    /** Collects the numbers. */
    static final class Writer {
        private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
        private long[] values = {};

        void set(int row, long value) {
            if (row >= values.length) {
                values = Arrays.copyOf(values, Math.max(64, 2 * row));
            }
            values[row] = value;
        }

        long get(int row) {
            return values[row];
        }

        /** A row that is null gets the number of another, so that it widens nothing. One row at least must have a value. */
        void write(FieldWriter out, int rows, BitSet nulls) {
            long least = values[nulls.nextClearBit(0)];
            long greatest = least;
            for (int row = nulls.nextSetBit(0); row >= 0; row = nulls.nextSetBit(row + 1)) {
                set(row, least);
            }
            for (int row = 0; row < rows; row++) {
                least = Math.min(least, values[row]);
                greatest = Math.max(greatest, values[row]);
            }
            int width = Long.BYTES - Long.numberOfLeadingZeros(greatest - least) / 8;
            out.writeSigned(least);
            out.writeByte(width);
            if (width > 0) {
                // Each number is stored as eight bytes, and the next overwrites those that it does not need.
                int at = out.reserve(rows * width + Long.BYTES);
                byte[] target = out.array();
                for (int row = 0; row < rows; row++, at += width) {
                    LONGS.set(target, at, (values[row] - least) << (Long.SIZE - 8 * width));
                }
                out.truncate(at);
            }
        }
    }
}
