package io.sluice.bridge.database.mariadb;

import io.sluice.bridge.database.Jdbc;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the auto-increment column of the table that a statement inserts into. */
final class AutoIncrement {
    private static final Set<String> BEFORE_THE_TABLE =
            Set.of("INSERT", "REPLACE", "LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED", "IGNORE", "INTO");

    private AutoIncrement() {}

    /** Returns null if the statement is no insert, or the table has no such column. */
    static @Nullable String columnOf(ParsedSql statement, Jdbc jdbc) throws SQLException {
        List<String> rest = SqlText.tokens(statement.text(), statement.syntax()).stream()
                .dropWhile(token -> BEFORE_THE_TABLE.contains(token.toUpperCase(Locale.ROOT)))
                .limit(3)
                .toList();
        if (!Set.of("INSERT", "REPLACE").contains(statement.outline().verb()) || rest.size() < 3) {
            return null;
        }
        String table = rest.get(1).equals(".") ? String.join("", rest) : rest.get(0);
        try (Statement show = jdbc.connection().createStatement();
                ResultSet columns =
                        show.executeQuery("SHOW COLUMNS FROM " + table + " WHERE Extra LIKE '%auto_increment%'")) {
            return columns.next() ? columns.getString(1) : null;
        }
    }
}
