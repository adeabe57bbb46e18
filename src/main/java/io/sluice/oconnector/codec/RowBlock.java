package io.sluice.oconnector.codec;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

/** Rows that are being laid out by column, so that like values lie together. They then compress better, and are found with fewer branches. */
public final class RowBlock {
    /** The most values that a block may have. */
    static final int MAX_VALUES = 1 << 15;

    private static final int MAX_ROWS = 4096;

    private final FieldWriter[] values;
    private final BitSet[] nulls;
    private final int[] sizesBeforeRow;
    private final int maxRows;
    private int rows;
    private int bytes;

    public RowBlock(int columns) {
        values = Stream.generate(FieldWriter::new).limit(columns).toArray(FieldWriter[]::new);
        nulls = Stream.generate(BitSet::new).limit(columns).toArray(BitSet[]::new);
        sizesBeforeRow = new int[columns];
        maxRows = Math.min(MAX_ROWS, MAX_VALUES / Math.max(1, columns));
    }

    /** Where the current row's value goes. */
    public FieldWriter column(int index) {
        return values[index];
    }

    public void setNull(int column) {
        nulls[column].set(rows);
    }

    /** Keeps the current row and returns its size, unless that is beyond the limit. Then it returns -1, and the row must be abandoned. */
    public int endRow(int limit) {
        int total = 0;
        for (FieldWriter column : values) {
            total += column.size();
        }
        int size = total - bytes;
        if (size > limit) {
            return -1;
        }
        for (int column = 0; column < values.length; column++) {
            sizesBeforeRow[column] = values[column].size();
        }
        bytes = total;
        rows++;
        return size;
    }

    public void abandonRow() {
        for (int column = 0; column < values.length; column++) {
            values[column].truncate(sizesBeforeRow[column]);
            nulls[column].clear(rows);
        }
    }

    public boolean isEmpty() {
        return rows == 0;
    }

    public boolean isFull(int maxBytes) {
        return bytes >= maxBytes || rows == maxRows;
    }

    /** Moves the rows into a frame. The listener is told where in the output each column ends. */
    public void drainTo(FieldWriter out, IntConsumer columnEnds) {
        int start = out.beginFrame(Codes.Response.ROW_BLOCK);
        out.writeVarint(rows);
        for (int column = 0; column < values.length; column++) {
            out.writeCounted(nulls[column].toByteArray());
            out.writeBytes(values[column]);
            columnEnds.accept(out.size());
            values[column].clear();
            nulls[column].clear();
        }
        out.endFrame(start);
        Arrays.fill(sizesBeforeRow, 0);
        rows = 0;
        bytes = 0;
    }
}
