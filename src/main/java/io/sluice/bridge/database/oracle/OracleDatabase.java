package io.sluice.bridge.database.oracle;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.CallBlock;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.JdbcDatabase;
import io.sluice.bridge.database.jdbc.OpenCursorStatement;
import io.sluice.config.SqlDialect;
import io.sluice.oconnector.message.OracleCodes;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.ParsedSql;
import java.sql.ResultSet;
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
            return new OracleDatabase(jdbc, new OracleLobs(jdbc.connection()));
        }
    };

    private final OracleLobs lobs;

    private OracleDatabase(Jdbc jdbc, OracleLobs lobs) throws SQLException {
        super(new OracleTransactions(jdbc, new OracleSettings(jdbc)), new OracleValues(jdbc.connection(), lobs));
        this.lobs = lobs;
    }

    @Override
    public JdbcStatement prepare(StatementSpec statement) throws SQLException {
        String verb = statement.outline().verb();
        if (statement.keyColumns() != null && !verb.equals("INSERT") && !verb.equals("UPDATE")) {
            throw Jdbc.unsupported("Oracle's JDBC driver returns no generated values of a " + verb
                    + ", so it was not run. Use RETURNING ... INTO with out-parameters");
        }
        return new OracleStatement(jdbc, values, statement, lobs);
    }

    @Override
    public JdbcStatement cursorOf(ResultSet rows, StatementSpec fetch) throws SQLException {
        return new OpenCursorStatement(jdbc, values, fetch, rows, OracleStatement.fetchSizeFor(rows, 0));
    }

    @Override
    public @Nullable CallBlock asBlock(ParsedSql statement, List<WireParameter> parameters) {
        return PlSqlBlocks.around(statement, parameters);
    }

    @Override
    public SQLException translate(SQLException failure) {
        if (OracleCodes.endsSession(failure.getErrorCode())) {
            transactions().abandonSession();
            return Jdbc.withState(failure, "08006");
        }
        return failure.getErrorCode() == OracleCodes.CANCELLED
                ? Jdbc.withState(failure, "57014")
                : super.translate(failure);
    }
}
