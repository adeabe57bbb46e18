package io.sluice.bridge;

import io.sluice.sql.ParsedSql;
import java.sql.Connection;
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

    private final Connection connection;
    private final Database database;
    private final Map<Key, Prepared> prepared = new LinkedHashMap<>(SIZE, 0.75f, true);

    StatementCache(Connection connection, Database database) {
        this.connection = connection;
        this.database = database;
    }

    Prepared get(String sql, @Nullable List<String> keyColumns, boolean isCall) throws SQLException {
        Key key = new Key(sql, keyColumns, isCall);
        Prepared statement = prepared.get(key);
        if (statement == null) {
            if (prepared.size() == SIZE) {
                evict(prepared.values().iterator().next());
            }
            statement = new Prepared(
                    connection, database, ParsedSql.parseNamed(sql, database.syntax()), keyColumns, isCall);
            prepared.put(key, statement);
        }
        return statement;
    }

    /** A statement that failed or was interrupted is not trusted again. */
    void done(Prepared statement, boolean healthy) throws SQLException {
        if (healthy && statement.sql().text().length() <= LONGEST_KEPT) {
            statement.clear();
        } else {
            evict(statement);
        }
    }

    private void evict(Prepared statement) throws SQLException {
        prepared.values().remove(statement);
        statement.close();
    }
}
