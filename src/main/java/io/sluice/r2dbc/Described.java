package io.sluice.r2dbc;

import io.r2dbc.spi.RowMetadata;
import org.jspecify.annotations.Nullable;

/** A result that can tell its columns before its first row, or without one, which R2DBC has no way to ask. */
public interface Described {
    /** Null for a result that has no rows by its nature. */
    @Nullable
    RowMetadata columns();
}
