package io.sluice.protocol.row;

import io.sluice.protocol.ResultSink;
import java.util.Arrays;

/** Notes where values lie while a protocol walks over rows, and hands the rows to the engine in runs. */
public final class RunBuilder {
    private static final int MAX_OFFSETS = 4096;

    private int[] offsets = new int[16];
    private int rows;

    /** Where the offsets of the next row go in {@link #offsets}. A row that is never ended is forgotten. */
    public int beginRow(int columnCount) {
        int base = rows * columnCount;
        if (base + columnCount > offsets.length) {
            offsets = Arrays.copyOf(offsets, 2 * (base + columnCount));
        }
        return base;
    }

    public int[] offsets() {
        return offsets;
    }

    public void endRow() {
        rows++;
    }

    /** A full run should be handed over before more rows are added. */
    public boolean isFull(int columnCount) {
        return rows * Math.max(1, columnCount) >= MAX_OFFSETS;
    }

    public RowRun build(Columns columns, byte[] bytes, int byteCount) {
        RowRun run = new ScannedRows(columns, bytes, Arrays.copyOf(offsets, rows * columns.size()), rows, byteCount);
        rows = 0;
        return run;
    }

    public void flush(Columns columns, byte[] bytes, int byteCount, ResultSink sink) {
        if (rows > 0) {
            sink.rows(build(columns, bytes, byteCount));
        }
    }
}
