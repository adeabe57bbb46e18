package io.sluice.bridge.database.jdbc;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.sql.Outline;
import io.sluice.sql.SqlText;
import java.sql.SQLException;
import java.util.List;

/** Asks for generated values in the statement itself, where the JDBC driver would give other values or none. */
public final class ReturningClause {
    private ReturningClause() {}

    /** The text with a clause for the columns, which are SQL already. A statement whose own clause has them stays as it is. */
    public static String append(String text, StatementSpec statement, List<String> columns) throws SQLException {
        List<String> own = statement.outline().kind() == Outline.Kind.WRITE_WITH_ROWS
                ? ownClause(SqlText.tokens(text, statement.sql().syntax()))
                : List.of();
        if (own.isEmpty()) {
            return SqlText.withoutTrailer(text, statement.sql().syntax()) + " RETURNING " + String.join(", ", columns);
        }
        for (String wanted : requireNonNull(statement.keyColumns())) {
            if (own.stream()
                    .noneMatch(token ->
                            token.equals("*") || SqlText.unquoted(token).equalsIgnoreCase(SqlText.unquoted(wanted)))) {
                throw Jdbc.unsupported("The statement has a RETURNING clause of its own, without the column " + wanted
                        + ". Add it there, or drop the clause");
            }
        }
        return text;
    }

    private static List<String> ownClause(List<String> tokens) {
        return tokens.stream()
                .dropWhile(token -> !token.equalsIgnoreCase("RETURNING"))
                .toList();
    }
}
