package io.sluice.bridge.database.duckdb;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** DuckDB's session settings. Every transaction has snapshot isolation, and none waits for a lock. */
final class DuckDbSettings extends SessionSettings {
    DuckDbSettings(Jdbc jdbc) {
        super(jdbc, Syntax.DUCKDB);
    }

    @Override
    protected @Nullable ZoneId askZone() throws SQLException {
        return zoneNamed(jdbc.ask("SELECT current_setting('TimeZone')").get(0));
    }

    /** DuckDB knows zones only by name, and the names of fixed offsets have the opposite sign. */
    @Override
    protected void applyZone(ZoneId zone) throws SQLException {
        if (!(zone instanceof ZoneOffset offset)) {
            apply("TimeZone", zone.getId());
        } else if (offset.getTotalSeconds() % 3600 == 0) {
            apply(
                    "TimeZone",
                    offset.getTotalSeconds() == 0
                            ? "UTC"
                            : String.format(Locale.ROOT, "Etc/GMT%+d", -offset.getTotalSeconds() / 3600));
        } else {
            throw new SQLException("DuckDB has no zone for the offset " + offset + "; give timeZone a region", "22023");
        }
    }

    @Override
    protected void applySchema(String schema) throws SQLException {
        apply("schema", schema);
    }

    @Override
    protected void apply(String name, String value) throws SQLException {
        jdbc.run("SET " + name + " = " + SqlText.literal(value, Syntax.DUCKDB));
    }
}
