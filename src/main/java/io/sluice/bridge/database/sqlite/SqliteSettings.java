package io.sluice.bridge.database.sqlite;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.SqlAction;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.time.Duration;

/** SQLite's pragmas. It has no schemas, zones or application names, and every transaction is serializable. */
final class SqliteSettings extends SessionSettings {
    SqliteSettings(Jdbc jdbc) {
        super(jdbc, Syntax.SQLITE);
    }

    /** SQLite passes over a pragma that it does not know. */
    @Override
    protected void apply(String name, String value) throws SQLException {
        if (jdbc.ask(
                        "SELECT count(*) FROM pragma_pragma_list WHERE name = lower(?)",
                        name.substring(name.indexOf('.') + 1))
                .get(0)
                .equals("0")) {
            throw new SQLException("SQLite has no pragma " + name, "42704");
        }
        jdbc.run("PRAGMA " + name + " = " + asSql(value));
    }

    @Override
    protected SqlAction rememberLockWait() throws SQLException {
        long millis = jdbc.askNumber("PRAGMA busy_timeout");
        return () -> jdbc.run("PRAGMA busy_timeout = " + millis);
    }

    /** To SQLite zero means not to wait. */
    @Override
    protected void applyLockWait(Duration timeout) throws SQLException {
        jdbc.run("PRAGMA busy_timeout = " + (timeout.isZero() ? Integer.MAX_VALUE : timeout.toMillis()));
    }
}
