package io.sluice.bridge.database.oracle;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/** Oracle's session settings. */
final class OracleSettings extends SessionSettings {
    OracleSettings(Jdbc jdbc) {
        super(jdbc, Syntax.ORACLE);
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

    /** The driver sends nothing if it believes the level to be in force, and it does not see what SQL has set. */
    @Override
    protected void applyIsolation(IsolationLevel level) throws SQLException {
        super.applyIsolation(level);
        jdbc.run("ALTER SESSION SET ISOLATION_LEVEL = " + level.asSql());
    }
}
