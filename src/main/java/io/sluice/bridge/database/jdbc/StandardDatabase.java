package io.sluice.bridge.database.jdbc;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.config.SqlDialect;
import io.sluice.oconnector.value.Encoding;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;

/** A database of which nothing is known but JDBC. Where that cannot tell what the database did, it takes the safe way or refuses. */
public final class StandardDatabase extends JdbcDatabase {
    public static final Adapter ADAPTER = new Adapter() {
        @Override
        public Set<SqlDialect> dialects() {
            return Set.of(SqlDialect.STANDARD);
        }

        /** Derby and HSQLDB give a new database to its first user. */
        @Override
        public String withoutCreation(String jdbcUrl) {
            return jdbcUrl.startsWith("jdbc:hsqldb:")
                    ? jdbcUrl + ";ifexists=true"
                    : jdbcUrl.startsWith("jdbc:derby:")
                            ? jdbcUrl.replaceAll("(?i);\\s*create\\s*=\\s*true", "")
                            : jdbcUrl;
        }

        @Override
        public Database open(Jdbc jdbc) throws SQLException {
            return new StandardDatabase(jdbc);
        }
    };

    private static final class CarefulValues extends ValueMapping {
        /** Nothing says that an integer type is signed, or that a driver's getLong would refuse what it cannot hold. */
        @Override
        public JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
            JdbcColumn column = super.column(metadata, index);
            return column.encoding() == Encoding.NUMBER ? column.withGetter(ResultSet::getBigDecimal) : column;
        }
    }

    private StandardDatabase(Jdbc jdbc) {
        super(new CarefulTransactions(jdbc, new SessionSettings(jdbc, Syntax.STANDARD)), new CarefulValues());
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) {
        return new JdbcStatement(jdbc, values, statement) {
            /** Some drivers refuse a prepared statement, or keep its old columns, once a table has changed. */
            @Override
            protected boolean isWorthKeeping() {
                return false;
            }

            @Override
            protected ResultSet generatedKeys() throws SQLException {
                return requireColumns(super.generatedKeys(), requireNonNull(spec.keyColumns()));
            }
        };
    }

    /** Many drivers return the key, whichever columns were asked for. The failure's SQLSTATE makes the bridge roll the write back. */
    private static ResultSet requireColumns(ResultSet keys, List<String> wanted) throws SQLException {
        ResultSetMetaData given = keys.getMetaData();
        for (int index = 0; index < wanted.size(); index++) {
            if (index >= given.getColumnCount()
                    || !given.getColumnLabel(index + 1).equalsIgnoreCase(SqlText.unquoted(wanted.get(index)))) {
                throw new SQLException(
                        "The JDBC driver does not return the column " + wanted.get(index)
                                + " by name, so the write was rolled back. Call returnGeneratedValues() for its key, or select the value",
                        "40000");
            }
        }
        return keys;
    }
}
