package io.sluice.bridge.session;

import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.memory.MemoryBudget;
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

    /** A text is kept as it came, by its words, as the JDBC driver's, and as that driver parsed it. */
    private static final int BYTES_FOR_A_CHARACTER = 12;

    private record Key(String sql, @Nullable List<String> keyColumns, boolean isCall) {}

    private final Database database;
    private final Map<Key, PreparedSql> prepared = new LinkedHashMap<>(SIZE, 0.75f, true);

    private final MemoryBudget.Reservation memory;
    private long characters;

    StatementCache(Database database, MemoryBudget budget) {
        this.memory = budget.reservation();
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
            prepared.entrySet()
                    .removeIf(entry -> entry.getValue().equals(unwanted)
                            && charge(-entry.getKey().sql().length()));
            unwanted.close();
        }
        PreparedSql fresh =
                new PreparedSql(database, new StatementSpec(ParsedSql.parseNamed(sql, syntax), keyColumns, isCall));
        if (sql.length() <= LONGEST_KEPT && charge(sql.length())) {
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

    /** Returns false if memory is too short to keep more. */
    private boolean charge(int more) {
        boolean fits = memory.resizeIfPlenty((characters + more) * BYTES_FOR_A_CHARACTER);
        characters += fits ? more : 0;
        return fits;
    }

    /** The statements close with their connection. */
    void release() {
        memory.close();
    }
}
