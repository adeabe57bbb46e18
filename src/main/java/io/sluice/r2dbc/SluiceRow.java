package io.sluice.r2dbc;

import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.protocol.RowRun;
import io.sluice.value.Codecs;

/** A row, which is its own segment so that it costs one object. */
final class SluiceRow extends Values implements Row, Result.RowSegment {
    SluiceRow(RowRun run, int base, Codecs codecs) {
        super(run, base, codecs);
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
