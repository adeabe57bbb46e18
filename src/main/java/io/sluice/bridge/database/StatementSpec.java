package io.sluice.bridge.database;

import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A single statement, and how it is to be run.
 *
 * @param keyColumns the generated columns to return: empty for the database's choice, null for none
 * @param isCall whether it has out-parameters
 */
public record StatementSpec(ParsedSql sql, @Nullable List<String> keyColumns, boolean isCall) {
    public Outline outline() {
        return sql.outline();
    }

    /** Whether it both writes and returns rows, on the face of it. */
    public boolean writesAndReturns() {
        return keyColumns != null || outline().kind() == Outline.Kind.WRITE_WITH_ROWS;
    }
}
