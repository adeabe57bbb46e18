package io.sluice.nuodb;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Errors.Kind;
import org.jspecify.annotations.Nullable;

/** NuoDB's error codes. */
final class ServerErrors {
    private static final int DUPLICATE_KEY = -27;

    private record Meaning(Kind kind, String state) {}

    private ServerErrors() {}

    static R2dbcException of(int code, String message, String state, @Nullable String sql) {
        Meaning meaning = meaningOf(-code);
        // NuoDB gives a duplicate key the general state of its class, by which Spring would not know it.
        return meaning.kind()
                .exception(message, state.isEmpty() || code == DUPLICATE_KEY ? meaning.state() : state, code, sql);
    }

    /** Unless the engine is in trouble, an error here is a refused login. */
    static R2dbcException ofLogin(int code, String message, String state) {
        Kind kind = meaningOf(-code).kind();
        return kind == Kind.RESOURCE || kind == Kind.TRANSIENT_RESOURCE
                ? of(code, message, state, null)
                : Kind.PERMISSION.exception(message, state.isEmpty() ? "28000" : state, code, null);
    }

    /** A deadlock's victim and a failed transactional lock. */
    static boolean endsTransaction(Throwable failure) {
        return failure instanceof R2dbcException refusal
                && (refusal.getErrorCode() == -29 || refusal.getErrorCode() == -64);
    }

    static boolean isKilled(Throwable failure) {
        return failure instanceof R2dbcException refusal && refusal.getErrorCode() == -48;
    }

    private static Meaning meaningOf(int number) {
        Kind kind = switch (number) {
            case 1, 4, 11, 25, 37, 51, 54, 60, 61 -> Kind.BAD_GRAMMAR;
            case 8, 9, 26, 27, 44, 45, 55 -> Kind.INTEGRITY;
            case 13, 39 -> Kind.PERMISSION;
            case 24, 29, 64 -> Kind.ROLLBACK;
            case 32, 59 -> Kind.TIMEOUT;
            case 6, 7, 10, 30, 31, 48, 50, 66 -> Kind.TRANSIENT_RESOURCE;
            case 3, 14, 15, 16, 17, 19, 20, 21, 22, 23, 36, 38, 65 -> Kind.RESOURCE;
            default -> Kind.GENERAL;
        };
        return new Meaning(
                kind,
                switch (number) {
                    case 1, 4, 11, 25 -> "42000";
                    case 2, 43 -> "0A000";
                    case 6, 7, 10 -> "08000";
                    case 8, 9, 19, 20, 21 -> "22000";
                    case 24 -> "40002";
                    case -DUPLICATE_KEY -> "23505";
                    case 29 -> "40001";
                    case 42 -> "01000";
                    case 45 -> "23001";
                    case 48 -> "HY008";
                    case 59 -> "HYT00";
                    case 60 -> "42S12";
                    case 61 -> "HY101";
                    case 62 -> "HY102";
                    case 63 -> "HYZZZ";
                    case 64 -> "40003";
                    case 65 -> "08007";
                    case 66 -> "22009";
                    case 67 -> "22032";
                    default -> "58000";
                });
    }
}
