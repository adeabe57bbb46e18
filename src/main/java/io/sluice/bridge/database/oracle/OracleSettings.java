package io.sluice.bridge.database.oracle;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.SqlAction;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/** Oracle's session settings. */
final class OracleSettings extends SessionSettings {
    private IsolationLevel sessionLevel = IsolationLevel.READ_COMMITTED;

    /** What {@code SET TRANSACTION} has chosen for the open transaction. */
    private @Nullable IsolationLevel transactionLevel;

    private int changesBySql;

    OracleSettings(Jdbc jdbc) {
        super(jdbc, Syntax.ORACLE);
    }

    /** Oracle tells the level only to those who may read {@code v$transaction}, and the driver knows only its own calls. So the SQL is followed. */
    @Override
    protected IsolationLevel askIsolation() {
        return requireNonNullElse(transactionLevel, sessionLevel);
    }

    @Override
    public void afterStatement(ParsedSql statement) throws SQLException {
        String verb = statement.outline().verb();
        if (verb.equals("ALTER") && statement.mentions("SESSION") && statement.mentions("ISOLATION_LEVEL")) {
            sessionLevel = levelIn(statement);
            changesBySql++;
        } else if (verb.equals("SET")
                && statement.mentions("ISOLATION")
                && !jdbc.connection().getAutoCommit()) {
            transactionLevel = levelIn(statement);
        }
        super.afterStatement(statement);
    }

    private static IsolationLevel levelIn(ParsedSql statement) {
        return statement.mentions("SERIALIZABLE") ? IsolationLevel.SERIALIZABLE : IsolationLevel.READ_COMMITTED;
    }

    void afterTransaction() {
        if (transactionLevel != null) {
            transactionLevel = null;
            invalidate();
        }
    }

    /** Sets the session's level, and returns the way back. That does nothing if SQL has set another meanwhile. */
    SqlAction borrowIsolation(IsolationLevel level) throws SQLException {
        IsolationLevel before = sessionLevel;
        int changesBefore = changesBySql;
        applyIsolation(level);
        return () -> {
            if (changesBySql == changesBefore && !level.equals(before)) {
                applyIsolation(before);
            }
        };
    }

    @Override
    protected @Nullable ZoneId askZone() throws SQLException {
        return zoneNamed(jdbc.ask("SELECT SESSIONTIMEZONE FROM DUAL").get(0));
    }

    @Override
    protected void applyZone(ZoneId zone) throws SQLException {
        jdbc.run("ALTER SESSION SET TIME_ZONE = " + SqlText.literal(spelling(zone), Syntax.ORACLE));
    }

    @Override
    protected void applySchema(String schema) throws SQLException {
        jdbc.run("ALTER SESSION SET CURRENT_SCHEMA = " + SqlText.identifierUnlessQuoted(schema));
    }

    /** It shows as MODULE in {@code v$session}, from the next statement on. */
    @Override
    protected void applyApplicationName(String name) throws SQLException {
        jdbc.connection().setClientInfo("OCSID.MODULE", name);
    }

    @Override
    protected void apply(String name, String value) throws SQLException {
        jdbc.run("ALTER SESSION SET " + name + " = " + asSql(value));
    }

    /** The driver's own call sends nothing if it believes the level to be in force. */
    @Override
    protected void applyIsolation(IsolationLevel level) throws SQLException {
        jdbc.run("ALTER SESSION SET ISOLATION_LEVEL = " + level.asSql());
        sessionLevel = level;
        invalidate();
    }
}
