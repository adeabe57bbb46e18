package io.sluice.protocol.row;

import org.jspecify.annotations.Nullable;

/** Rows that lie one after another in a chunk of received bytes, with the place of each value noted. */
public final class ScannedRows extends RowRun {
    /** The offset of a value that is null. */
    public static final int NULL = -1;

    private final byte[] bytes;
    private final int[] offsets;
    private final int byteCount;

    /**
     * Takes the arrays as they are.
     *
     * @param offsets for each row and then each column, the index of the value in the bytes
     * @param byteCount how much of the chunk these rows take
     */
    public ScannedRows(Columns columns, byte[] bytes, int[] offsets, int rowCount, int byteCount) {
        super(columns, rowCount);
        this.bytes = bytes;
        this.offsets = offsets;
        this.byteCount = byteCount;
    }

    @Override
    public @Nullable Object value(int row, int column, Class<?> wanted) {
        int offset = offsets[row * columns().size() + column];
        return offset == NULL ? null : columns().reader(column).read(bytes, offset, wanted);
    }

    @Override
    public long weight() {
        return 64L + byteCount + 4L * offsets.length;
    }
}
