package io.sluice.oconnector.row;

import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.value.FieldWriter;
import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Rows that are being laid out by column, so that like values lie together. They then compress better, and numbers need no parsing. */
public final class RowBlock {
    /** The most values that a block may have. */
    static final int MAX_VALUES = 1 << 15;

    private static final int MAX_ROWS = 4096;

    private final ColumnWriter[] columns;
    private final int maxRows;
    private int rows;
    private int bytes;
    private long bytesInRow;

    public RowBlock(List<ColumnHeader> headers) {
        columns = headers.stream()
                .map(header -> ColumnWriter.of(header.encoding(), header.scaleOrZero()))
                .toArray(ColumnWriter[]::new);
        maxRows = Math.min(MAX_ROWS, MAX_VALUES / Math.max(1, columns.length));
    }

    /** Gives the current row its value in this column. It throws as {@link Encoding#write} does, and the row must then be abandoned. */
    public void add(int column, @Nullable Object value) {
        bytesInRow += value == null ? columns[column].addNull(rows) : columns[column].add(rows, value);
    }

    /** Keeps the current row and returns its size, unless that is beyond the limit. Then it returns -1, and the row must be abandoned. */
    public int endRow(int limit) {
        if (bytesInRow > limit) {
            return -1;
        }
        int size = (int) bytesInRow;
        bytesInRow = 0;
        bytes += size;
        rows++;
        return size;
    }

    public void abandonRow() {
        bytesInRow = 0;
        for (ColumnWriter column : columns) {
            column.abandon(rows);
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
        for (ColumnWriter column : columns) {
            column.drainTo(out, rows);
            columnEnds.accept(out.size());
        }
        out.endFrame(start);
        rows = 0;
        bytes = 0;
    }
}
