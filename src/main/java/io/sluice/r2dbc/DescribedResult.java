package io.sluice.r2dbc;

import io.r2dbc.spi.Result;
import io.r2dbc.spi.RowMetadata;
import org.jspecify.annotations.Nullable;

/** A result that can tell its columns before its first row, or without one, which R2DBC has no way to ask. */
public interface DescribedResult {
    /** Null for a result that has no rows by its nature. */
    @Nullable
    RowMetadata columns();

    /** Whether a message is no failure, which R2DBC has no way to ask either. */
    static boolean isWarning(Result.Message message) {
        return message instanceof Segments.Warning;
    }
}
