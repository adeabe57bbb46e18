package io.sluice.bridge.database.h2;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.Markers;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.JdbcDatabase;
import io.sluice.config.SqlDialect;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Set;

/** H2. */
public final class H2Database extends JdbcDatabase {
    public static final Adapter ADAPTER = new Adapter() {
        @Override
        public Set<SqlDialect> dialects() {
            return Set.of(SqlDialect.H2);
        }

        @Override
        public String withoutCreation(String jdbcUrl) {
            return jdbcUrl.replaceAll("(?i);\\s*IFEXISTS\\s*=[^;]*|;+$", "") + ";IFEXISTS=TRUE";
        }

        @Override
        public boolean isNotCreated(SQLException failure) {
            return "90146".equals(failure.getSQLState());
        }

        @Override
        public Database open(Jdbc jdbc) throws SQLException {
            return new H2Database(jdbc);
        }
    };

    private final boolean isRemote;

    private H2Database(Jdbc jdbc) throws SQLException {
        super(new H2Transactions(jdbc, new H2Settings(jdbc)), new H2Values());
        jdbc.run("SET LAZY_QUERY_EXECUTION TRUE");
        isRemote = String.valueOf(jdbc.connection().getMetaData().getURL()).matches("(?is)jdbc:h2:(tcp|ssl):.*");
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) {
        return new JdbcStatement(jdbc, values, statement, Markers.Repeats.ALL_NUMBERED) {
            @Override
            protected Cursor cursor(ResultSet rows, int wantedFetchSize) throws SQLException {
                return isRemote ? super.cursor(rows, wantedFetchSize) : new Cursor(rows);
            }

            /** H2 marks the compiled command, and hands that to the next statement with the same text. Setting the schema empties that cache. */
            @Override
            protected void clearInterrupt() throws SQLException {
                jdbc.connection().setSchema(jdbc.connection().getSchema());
            }
        };
    }
}
