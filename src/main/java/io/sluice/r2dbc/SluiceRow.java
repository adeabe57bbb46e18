package io.sluice.r2dbc;

import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.protocol.row.RowRun;

/** A row, which is its own segment so that it costs one object. */
final class SluiceRow extends Values implements Row, Result.RowSegment {
    SluiceRow(RowRun run, int row, RowContext rowContext) {
        super(run, row, rowContext);
    }

    @Override
    public RowMetadata getMetadata() {
        return columns();
    }

    @Override
    public Row row() {
        return this;
    }
}
