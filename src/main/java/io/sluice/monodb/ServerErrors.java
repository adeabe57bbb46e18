package io.sluice.monodb;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Errors.Kind;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** MonoDB's errors. Every failure of a statement has code 2001, and only the start of its message tells them apart. */
final class ServerErrors {
    private static final int EXECUTION = 2001;
    private static final int ALREADY_EXISTS = 3002;
    private static final Map<Pattern, Integer> CODES_BY_MESSAGE = Map.of(
            Pattern.compile("Parse error:|Type error:|Not found:"), 1001,
            Pattern.compile("Already exists:"), ALREADY_EXISTS,
            Pattern.compile("Schema mismatch:|Invalid operation: (Required field|Column '.*' cannot be NULL)"), 1004,
            Pattern.compile("Write conflict:|Deadlock detected"), 4002,
            Pattern.compile("Lock timeout"), 4003,
            Pattern.compile("Buffer pool exhausted:"), 2010,
            Pattern.compile(
                            "(IO|Storage|Network|WAL) error:|Data corruption|Checksum mismatch:|Page |Index corrupted:|Disk full:|Quota exceeded"),
                    2002);

    private ServerErrors() {}

    static R2dbcException read(FieldReader in, @Nullable String sql) {
        int code = (int) in.readLittleEndian(2) & 0xFFFF;
        String message = in.string();
        Object details = in.optional(in::wrappedValue);
        int meant = code != EXECUTION
                ? code
                : CODES_BY_MESSAGE.entrySet().stream()
                        .filter(entry -> entry.getKey().matcher(message).lookingAt())
                        .map(Map.Entry::getValue)
                        .findFirst()
                        .orElse(code);
        boolean duplicate = meant == ALREADY_EXISTS && message.contains("document already exists");
        Kind kind = switch (meant) {
            case 1001, 1003, 3001, ALREADY_EXISTS -> duplicate ? Kind.INTEGRITY : Kind.BAD_GRAMMAR;
            case 1004 -> Kind.INTEGRITY;
            case 4002, 4004 -> Kind.ROLLBACK;
            case 4003 -> Kind.TIMEOUT;
            case 5001, 5002, 5003, 5004 -> Kind.PERMISSION;
            case 2010 -> Kind.TRANSIENT_RESOURCE;
            default ->
                (meant > EXECUTION && meant <= 2013) || meant == 5005 || meant == 5006 ? Kind.RESOURCE : Kind.GENERAL;
        };
        // 23505 is what Spring takes for a duplicate key.
        return kind.exception(
                details == null ? message : message + " " + details, duplicate ? "23505" : null, code, sql);
    }

    static R2dbcException readAuthFailed(FieldReader in) {
        String reason = in.string();
        Long retryAfter = in.optional(in::int64);
        return Kind.PERMISSION.exception(
                reason + (retryAfter == null ? "" : " (retry after " + retryAfter + " s)"), "28000", 0, null);
    }
}
