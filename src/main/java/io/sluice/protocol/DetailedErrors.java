package io.sluice.protocol;

import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import io.sluice.ErrorDetails;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** R2DBC's exception classes, each with the server's fields. */
@SuppressWarnings("serial") // The map is an immutable one of the JDK's, which can be serialized.
final class DetailedErrors {
    private DetailedErrors() {}

    static R2dbcException of(Errors.Kind kind, Diagnostic said, @Nullable String sql) {
        return switch (kind) {
            case BAD_GRAMMAR -> new BadGrammarException(said, sql);
            case INTEGRITY -> new DataIntegrityViolationException(said, sql);
            case PERMISSION -> new PermissionDeniedException(said, sql);
            case ROLLBACK -> new RollbackException(said, sql);
            case TIMEOUT -> new TimeoutException(said, sql);
            case TRANSIENT_RESOURCE -> new TransientResourceException(said, sql);
            case RESOURCE -> new NonTransientResourceException(said, sql);
            case GENERAL -> new GeneralException(said, sql);
        };
    }

    private static final class BadGrammarException extends R2dbcBadGrammarException implements ErrorDetails {
        private final Map<String, String> fields;

        BadGrammarException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql, null);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }

    private static final class DataIntegrityViolationException extends R2dbcDataIntegrityViolationException
            implements ErrorDetails {
        private final Map<String, String> fields;

        DataIntegrityViolationException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql, null);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }

    private static final class PermissionDeniedException extends R2dbcPermissionDeniedException
            implements ErrorDetails {
        private final Map<String, String> fields;

        PermissionDeniedException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql, null);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }

    private static final class RollbackException extends R2dbcRollbackException implements ErrorDetails {
        private final Map<String, String> fields;

        RollbackException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql, null);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }

    private static final class TimeoutException extends R2dbcTimeoutException implements ErrorDetails {
        private final Map<String, String> fields;

        TimeoutException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql, null);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }

    private static final class TransientResourceException extends R2dbcTransientResourceException
            implements ErrorDetails {
        private final Map<String, String> fields;

        TransientResourceException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql, null);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }

    private static final class NonTransientResourceException extends R2dbcNonTransientResourceException
            implements ErrorDetails {
        private final Map<String, String> fields;

        NonTransientResourceException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql, null);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }

    private static final class GeneralException extends Errors.DatabaseException implements ErrorDetails {
        private final Map<String, String> fields;

        GeneralException(Diagnostic said, @Nullable String sql) {
            super(said.message(), said.sqlState(), said.code(), sql);
            fields = said.fields();
        }

        @Override
        public Map<String, String> fields() {
            return fields;
        }
    }
}
