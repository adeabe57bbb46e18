package io.sluice.bridge.session;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A text as it arrived, and what has been worked out about it for all its runs. */
final class PreparedSql {
    private static final Pattern LONE_COUNT = Pattern.compile("(?i)select count ?\\( ?\\* ?\\)( ?from\\b.*| ?;?)");

    private final Database database;
    private final StatementSpec spec;
    private final boolean isLoneCount;
    private @Nullable JdbcStatement statement;
    private @Nullable ResultColumns columns;
    private boolean kept;

    PreparedSql(Database database, StatementSpec given) {
        ParsedSql whole = given.sql();
        List<String> statements = whole.outline().statements();
        // Oracle refuses a semicolon after a statement.
        ParsedSql sql = statements.size() == 1
                        && statements.get(0).length() < whole.text().length()
                ? ParsedSql.parseNamed(statements.get(0), whole.syntax())
                : whole;
        this.database = database;
        this.spec = new StatementSpec(sql, sql.outline().isDataChange() ? given.keyColumns() : null, given.isCall());
        this.isLoneCount = sql.outline().kind() == Outline.Kind.QUERY
                && sql.text().contains("*")
                && LONE_COUNT
                        .matcher(SqlText.withoutValues(sql.text(), sql.syntax()))
                        .matches();
    }

    /** For rows that no text stands for. */
    PreparedSql(Database database, StatementSpec spec, JdbcStatement statement) {
        this(database, spec);
        this.statement = statement;
    }

    /** Says that the cache has it, so it stays prepared between runs. */
    void keep() {
        kept = true;
    }

    boolean isKept() {
        return kept;
    }

    StatementSpec spec() {
        return spec;
    }

    ParsedSql sql() {
        return spec.sql();
    }

    Outline outline() {
        return spec.outline();
    }

    /** The specification gives a name to the column of such a query. */
    boolean isLoneCount() {
        return isLoneCount;
    }

    /** Only a text that is a single statement has one. */
    JdbcStatement statement() throws SQLException {
        if (statement == null) {
            statement = database.prepare(spec);
        }
        return statement;
    }

    /** Describing columns costs more than a short result's rows, so it is done again only if the driver may have others. */
    ResultColumns columnsOf(Cursor cursor, boolean typed) throws SQLException {
        Object shape = cursor.shape();
        if (columns == null || shape == null || !shape.equals(columns.shape())) {
            columns = ResultColumns.of(cursor, database.values(), typed);
        }
        return columns;
    }

    /** The parameter for each of the text's slots. */
    List<WireParameter> bySlot(List<WireParameter> parameters) throws SQLException {
        List<String> names = sql().names();
        boolean inOrder = parameters.size() == names.size();
        for (int slot = 0; inOrder && slot < names.size(); slot++) {
            inOrder = parameters.get(slot).name().equals(names.get(slot));
        }
        if (inOrder) {
            return parameters;
        }
        Map<String, WireParameter> byName = new HashMap<>();
        parameters.forEach(parameter -> byName.put(bare(parameter.name()), parameter));
        // Oracle's names ignore case.
        parameters.forEach(
                parameter -> byName.putIfAbsent(bare(parameter.name()).toUpperCase(Locale.ROOT), parameter));
        List<WireParameter> ordered = new ArrayList<>();
        for (String name : names) {
            WireParameter parameter = byName.getOrDefault(name, byName.get(name.toUpperCase(Locale.ROOT)));
            if (parameter == null) {
                throw new SQLException("No value was sent for the marker :" + name, "07001");
            }
            ordered.add(parameter);
        }
        return ordered;
    }

    static String bare(String name) {
        return name.startsWith(":") ? name.substring(1) : name;
    }

    void close() throws SQLException {
        if (statement != null) {
            statement.close();
        }
    }
}
