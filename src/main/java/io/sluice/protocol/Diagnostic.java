package io.sluice.protocol;

import io.r2dbc.spi.R2dbcException;
import io.sluice.ErrorDetails;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a database says about an error or a warning.
 *
 * @param sqlState null if it gave none
 * @param code the vendor's own number, or 0
 * @param fields those of {@link ErrorDetails}, or none
 */
public record Diagnostic(String message, @Nullable String sqlState, int code, Map<String, String> fields) {
    public Diagnostic {
        fields = Map.copyOf(fields);
    }

    public Diagnostic(String message, @Nullable String sqlState, int code) {
        this(message, sqlState, code, Map.of());
    }

    public static Diagnostic of(R2dbcException failure) {
        return new Diagnostic(
                String.valueOf(failure.getMessage()),
                failure.getSqlState(),
                failure.getErrorCode(),
                failure instanceof ErrorDetails details ? details.fields() : Map.of());
    }

    public Diagnostic withMessage(String other) {
        return new Diagnostic(other, sqlState, code, fields);
    }

    public Diagnostic withFields(Map<String, String> others) {
        return new Diagnostic(message, sqlState, code, others);
    }
}
