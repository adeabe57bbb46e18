package io.sluice.protocol;

import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import io.sluice.ErrorDetails;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses the exception class for a failure. */
public final class Errors {
    /** The exception classes of R2DBC. */
    public enum Kind {
        BAD_GRAMMAR(R2dbcBadGrammarException.class),
        INTEGRITY(R2dbcDataIntegrityViolationException.class),
        PERMISSION(R2dbcPermissionDeniedException.class),
        ROLLBACK(R2dbcRollbackException.class),
        TIMEOUT(R2dbcTimeoutException.class),
        TRANSIENT_RESOURCE(R2dbcTransientResourceException.class),
        RESOURCE(R2dbcNonTransientResourceException.class),
        GENERAL(DatabaseException.class);

        private final Class<? extends R2dbcException> type;

        Kind(Class<? extends R2dbcException> type) {
            this.type = type;
        }

        public R2dbcException exception(Diagnostic said, @Nullable String sql) {
            return said.fields().isEmpty()
                    ? exception(said.message(), said.sqlState(), said.code(), sql)
                    : DetailedErrors.of(this, said, sql);
        }

        public R2dbcException exception(String message, @Nullable String state, int code, @Nullable String sql) {
            return switch (this) {
                case BAD_GRAMMAR -> new R2dbcBadGrammarException(message, state, code, sql);
                case INTEGRITY -> new R2dbcDataIntegrityViolationException(message, state, code, sql, null);
                case PERMISSION -> new R2dbcPermissionDeniedException(message, state, code, sql, null);
                case ROLLBACK -> new R2dbcRollbackException(message, state, code, sql, null);
                case TIMEOUT -> new R2dbcTimeoutException(message, state, code, sql, null);
                case TRANSIENT_RESOURCE -> new R2dbcTransientResourceException(message, state, code, sql, null);
                case RESOURCE -> new R2dbcNonTransientResourceException(message, state, code, sql, null);
                case GENERAL -> new DatabaseException(message, state, code, sql);
            };
        }
    }

    /** A refusal that none of R2DBC's classes describes. */
    static class DatabaseException extends R2dbcNonTransientException {
        private static final long serialVersionUID = 1;

        DatabaseException(String message, @Nullable String state, int code, @Nullable String sql) {
            super(message, state, code, sql, null);
        }
    }

    private Errors() {}

    public static Kind kindOf(@Nullable String state) {
        if (state == null || state.length() != 5) {
            return Kind.GENERAL;
        }
        return switch (state) {
            case "42501" -> Kind.PERMISSION;
            case "57014", "55P03", "HYT00", "HYT01" -> Kind.TIMEOUT;
            // Whether the statement took effect is unknown, so it must not look retryable.
            case "40003", "57P01", "57P02" -> Kind.RESOURCE;
            default ->
                switch (state.substring(0, 2)) {
                    case "42", "37", "21", "3F" -> Kind.BAD_GRAMMAR;
                    case "22", "23", "27", "44" -> Kind.INTEGRITY;
                    case "28" -> Kind.PERMISSION;
                    case "40" -> Kind.ROLLBACK;
                    case "53" -> Kind.TRANSIENT_RESOURCE;
                    case "08", "58" -> Kind.RESOURCE;
                    default -> Kind.GENERAL;
                };
        };
    }

    /** The failure with these words before its message. One of another driver's own classes stays as it is. */
    public static R2dbcException prefixed(String words, R2dbcException failure) {
        for (Kind kind : Kind.values()) {
            if (kind.type == plainClassOf(failure)) {
                R2dbcException copy = kind.exception(
                        Diagnostic.of(failure).withMessage(words + failure.getMessage()), failure.getSql());
                copy.addSuppressed(failure);
                return copy;
            }
        }
        return failure;
    }

    /** The class that the failure would have without the server's fields. */
    public static Class<?> plainClassOf(Throwable failure) {
        return failure instanceof ErrorDetails ? failure.getClass().getSuperclass() : failure.getClass();
    }

    /** Hides a secret in a message. A short one is hidden only where it stands alone, so that it does not shred other words. */
    public static String withoutSecret(String message, String secret) {
        if (secret.length() >= 6) {
            return message.replace(secret, "***");
        }
        return secret.isEmpty()
                ? message
                : message.replaceAll("(?<![\\p{L}\\d])" + Pattern.quote(secret) + "(?![\\p{L}\\d])", "***");
    }

    public static UnsupportedOperationException unsupported(String who, String feature) {
        return new UnsupportedOperationException(who + " has no " + feature);
    }
}
