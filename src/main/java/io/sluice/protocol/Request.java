package io.sluice.protocol;

import io.sluice.sql.ParsedSql;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A statement ready to be encoded.
 *
 * @param bindings at least one set, each with an argument for every slot
 * @param generatedColumns the columns to return: empty for the database's choice, null for none
 * @param fetchSize rows in a page, or 0 for the protocol's choice
 */
public record Request(
        ParsedSql sql,
        List<List<Argument>> bindings,
        @Nullable List<String> generatedColumns,
        int fetchSize) {
    public static Request of(ParsedSql sql) {
        return new Request(sql, List.of(List.of()), null, 0);
    }

    /** Names the parameter in an error from encoding it. */
    public IllegalArgumentException cannotBind(int slot, RuntimeException cause) {
        return new IllegalArgumentException(
                "Cannot bind parameter " + sql.names().get(slot) + ": " + cause.getMessage(), cause);
    }
}
