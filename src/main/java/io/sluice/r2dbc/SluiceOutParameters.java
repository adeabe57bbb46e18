package io.sluice.r2dbc;

import io.r2dbc.spi.OutParameters;
import io.r2dbc.spi.OutParametersMetadata;
import io.r2dbc.spi.Result;
import io.sluice.protocol.row.RowRun;

/** The parameters that a call returned. */
final class SluiceOutParameters extends Values implements OutParameters, Result.OutSegment {
    SluiceOutParameters(RowRun run, RowContext rowContext) {
        super(run, 0, rowContext);
    }

    @Override
    public OutParametersMetadata getMetadata() {
        return columns();
    }

    @Override
    public OutParameters outParameters() {
        return this;
    }
}
