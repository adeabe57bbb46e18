package io.sluice.oconnector.row;

import io.sluice.oconnector.value.FieldReader;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import io.sluice.transport.WireException;
import org.jspecify.annotations.Nullable;

/** The rows of a received {@link RowBlock}. */
final class BlockRows extends RowRun {
    private final BlockColumn[] values;
    private final long weight;

    BlockRows(Columns columns, RowLayout.Field[] fields, FieldReader in) {
        super(
                columns,
                WireException.requireWithin(
                        in.readVarint(),
                        RowBlock.MAX_VALUES / Math.max(1, fields.length),
                        "the number of rows in a block"));
        long heap = 64L + in.remaining();
        values = new BlockColumn[fields.length];
        for (int column = 0; column < values.length; column++) {
            values[column] = BlockColumn.read(in, rowCount(), fields[column]);
            heap += values[column].weight();
        }
        weight = heap;
    }

    @Override
    public @Nullable Object value(int row, int column, Class<?> wanted) {
        return values[column].value(row, wanted);
    }

    @Override
    public long weight() {
        return weight;
    }
}
