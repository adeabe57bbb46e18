package io.sluice.bridge.database.h2;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.SqlAction;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.time.Duration;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/** H2's session settings. */
final class H2Settings extends SessionSettings {
    H2Settings(Jdbc jdbc) {
        super(jdbc, Syntax.H2);
    }

    @Override
    protected @Nullable ZoneId askZone() throws SQLException {
        return zoneNamed(askSetting("TIME ZONE"));
    }

    @Override
    protected Syntax askSyntax() throws SQLException {
        return askSetting("MODE").equalsIgnoreCase("MSSQLServer")
                ? Syntax.H2.with(Syntax.Rule.BRACKET_NAMES)
                : Syntax.H2;
    }

    private String askSetting(String name) throws SQLException {
        return jdbc.ask("SELECT SETTING_VALUE FROM INFORMATION_SCHEMA.SETTINGS WHERE SETTING_NAME = '" + name + "'")
                .get(0);
    }

    @Override
    protected void applyZone(ZoneId zone) throws SQLException {
        jdbc.run("SET TIME ZONE " + SqlText.literal(spelling(zone), Syntax.H2));
    }

    @Override
    protected void applySchema(String schema) throws SQLException {
        jdbc.run("SET SCHEMA " + SqlText.identifierUnlessQuoted(schema));
    }

    /** In some modes the JDBC driver would keep a name, which the database never shows. */
    @Override
    protected void applyApplicationName(String name) throws SQLException {
        throw Jdbc.unsupported("H2 has no application name");
    }

    @Override
    protected void apply(String name, String value) throws SQLException {
        jdbc.run("SET " + name + " " + asSql(value));
    }

    @Override
    protected SqlAction rememberLockWait() throws SQLException {
        long millis = jdbc.askNumber("CALL LOCK_TIMEOUT()");
        return () -> jdbc.run("SET LOCK_TIMEOUT " + millis);
    }

    /** To H2 zero does not mean no limit. */
    @Override
    protected void applyLockWait(Duration timeout) throws SQLException {
        jdbc.run("SET LOCK_TIMEOUT " + (timeout.isZero() ? Integer.MAX_VALUE : timeout.toMillis()));
    }
}
