package io.sluice.bridge.session;

import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.Outline;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Oracle's {@code RETURNING columns INTO markers}. On a database that does not run it itself, it is run as generated keys.
 *
 * @param sql the statement without the clause
 */
record ReturningInto(String sql, List<String> columns, List<WireParameter> into) {
    private static final Pattern KEYWORD = Pattern.compile("(?i)\\sRETURN(?:ING)?\\s");
    private static final Pattern CLAUSE = Pattern.compile("(?is)([^:]+?)\\sINTO\\s([:\\w\\s,$#]+);?\\s*");

    /** Null if the statement has no such clause. */
    static @Nullable ReturningInto find(String sql, List<WireParameter> parameters, Syntax syntax) throws SQLException {
        MatchResult keyword =
                KEYWORD.matcher(sql).results().reduce((first, second) -> second).orElse(null);
        if (keyword == null || !Outline.of(sql, syntax).isDataChange()) {
            return null;
        }
        Matcher clause = CLAUSE.matcher(sql.substring(keyword.end()));
        if (!clause.matches()) {
            return null;
        }
        List<String> columns = items(clause.group(1));
        List<WireParameter> into = new ArrayList<>();
        for (String marker : items(clause.group(2))) {
            parameters.stream()
                    .filter(parameter -> parameter.isReturned()
                            && PreparedSql.bare(parameter.name()).equalsIgnoreCase(PreparedSql.bare(marker)))
                    .findFirst()
                    .ifPresent(into::add);
        }
        if (into.size() != columns.size()) {
            throw new SQLException("RETURNING INTO needs one out-parameter for each column", "07001");
        }
        return new ReturningInto(sql.substring(0, keyword.start()), columns, into);
    }

    private static List<String> items(String list) {
        return Arrays.stream(list.split(",", -1)).map(String::strip).toList();
    }
}
