package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Result;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Errors;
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

    /** A notice or warning. It is no failure, so only {@code Result.flatMap} and {@code filter} show it. */
    record Warning(Diagnostic warning) implements Result.Message {
        @Override
        public R2dbcException exception() {
            return Errors.Kind.GENERAL.exception(warning, null);
        }

        @Override
        public int errorCode() {
            return warning.code();
        }

        @Override
        public @Nullable String sqlState() {
            return warning.sqlState();
        }

        @Override
        public String message() {
            return warning.message();
        }

        /** The heap that it keeps. */
        long weight() {
            return 160L
                    + message().length()
                    + warning.fields().values().stream()
                            .mapToLong(field -> 48L + field.length())
                            .sum();
        }
    }
}
