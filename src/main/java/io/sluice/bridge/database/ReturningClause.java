package io.sluice.bridge.database;

import io.sluice.sql.Outline;
import io.sluice.sql.SqlText;
import java.util.List;

/** Asks for generated values in the statement itself, where the JDBC driver would give other values or none. */
public final class ReturningClause {
    private ReturningClause() {}

    /** The text with a clause for the columns, which are SQL already. A statement that has one of its own stays as it is. */
    public static String append(String text, StatementSpec statement, List<String> columns) {
        return statement.outline().kind() == Outline.Kind.WRITE_WITH_ROWS
                        && SqlText.tokens(text, statement.sql().syntax()).stream()
                                .anyMatch("RETURNING"::equalsIgnoreCase)
                ? text
                : SqlText.withoutTrailer(text, statement.sql().syntax()) + " RETURNING " + String.join(", ", columns);
    }
}
