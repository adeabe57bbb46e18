package io.sluice.bridge.session;

import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A connection's parsed and prepared statements, the least recently used going first. */
final class StatementCache {
    /** Each holds a cursor on Oracle, whose lowest usual limit is 50. */
    private static final int SIZE = 32;

    private static final int LONGEST_KEPT = 64 << 10;

    private record Key(String sql, @Nullable List<String> keyColumns, boolean isCall) {}

    private final Database database;
    private final Map<Key, PreparedSql> prepared = new LinkedHashMap<>(SIZE, 0.75f, true);

    StatementCache(Database database) {
        this.database = database;
    }

    /** The text by the session's current quoting rules. */
    PreparedSql get(String sql, @Nullable List<String> keyColumns, boolean isCall) throws SQLException {
        Syntax syntax = database.settings().facts().syntax();
        Key key = new Key(sql, keyColumns, isCall);
        PreparedSql known = prepared.get(key);
        if (known != null && known.sql().syntax().equals(syntax)) {
            return known;
        }
        if (known != null || prepared.size() == SIZE) {
            PreparedSql unwanted =
                    known != null ? known : prepared.values().iterator().next();
            prepared.values().remove(unwanted);
            unwanted.close();
        }
        PreparedSql fresh =
                new PreparedSql(database, new StatementSpec(ParsedSql.parseNamed(sql, syntax), keyColumns, isCall));
        if (sql.length() <= LONGEST_KEPT) {
            prepared.put(key, fresh);
            fresh.keep();
        }
        return fresh;
    }

    /** Ends a run that has succeeded. */
    void finish(PreparedSql statement) throws SQLException {
        if (statement.isKept()) {
            statement.statement().finish();
        } else {
            statement.close();
        }
    }
}
