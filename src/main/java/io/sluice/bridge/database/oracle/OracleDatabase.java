package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.CallBlock;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.JdbcDatabase;
import io.sluice.config.SqlDialect;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.ParsedSql;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Oracle, through ojdbc. */
public final class OracleDatabase extends JdbcDatabase {
    public static final Adapter ADAPTER = new Adapter() {
        @Override
        public Set<SqlDialect> dialects() {
            return Set.of(SqlDialect.ORACLE);
        }

        /** It shows as PROGRAM in {@code v$session}. */
        @Override
        public void nameApplication(Properties login, String name) {
            login.setProperty("v$session.program", name);
        }

        @Override
        public Database open(Jdbc jdbc) throws SQLException {
            return new OracleDatabase(jdbc);
        }
    };

    private static final int ORA_CANCELLED = 1013;

    private OracleDatabase(Jdbc jdbc) throws SQLException {
        super(
                new OracleTransactions(jdbc, new OracleSettings(jdbc)),
                new OracleValues(jdbc.connection().getMetaData().getDatabaseMajorVersion()));
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) {
        return new OracleStatement(jdbc, values, statement);
    }

    @Override
    public @Nullable CallBlock asBlock(ParsedSql statement, List<WireParameter> parameters) {
        return PlSqlBlocks.around(statement, parameters);
    }

    @Override
    public SQLException translate(SQLException failure) {
        return failure.getErrorCode() == ORA_CANCELLED ? Jdbc.withState(failure, "57014") : super.translate(failure);
    }
}
