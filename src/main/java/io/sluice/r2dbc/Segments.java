package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Result;
import org.jspecify.annotations.Nullable;

/** The segments of a result other than rows and returned parameters. */
final class Segments {
    private Segments() {}

    record Count(long value) implements Result.UpdateCount {}

    record Failure(R2dbcException exception) implements Result.Message {
        @Override
        public int errorCode() {
            return exception.getErrorCode();
        }

        @Override
        public @Nullable String sqlState() {
            return exception.getSqlState();
        }

        @Override
        public String message() {
            return String.valueOf(exception.getMessage());
        }
    }
}
