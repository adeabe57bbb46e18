package io.sluice.bridge.database.postgresql;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.SqlAction;
import io.sluice.protocol.SessionFacts;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import java.sql.SQLException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's session settings. They are read with SHOW, since a SELECT would fix the transaction's snapshot and isolation level. */
final class PostgresSettings extends SessionSettings {
    private static final String DATE_STYLE = "DateStyle";
    private static final String ENCODING = "client_encoding";

    /** A zone in the POSIX form, whose sign is the opposite of ISO's. */
    private static final Pattern POSIX_ZONE =
            Pattern.compile("(?:<[^>]*>|[A-Za-z]*)([+-]?)(\\d{1,2})(?::(\\d\\d))?(?::(\\d\\d))?");

    private final Pgjdbc driver;
    private final Set<String> unworkable = new LinkedHashSet<>();

    PostgresSettings(Jdbc jdbc, Pgjdbc driver) {
        super(jdbc, Syntax.POSTGRESQL);
        this.driver = driver;
        driver.replies().onSetting(this::accepts);
    }

    /** The driver drops the connection when it hears of another date style or encoding, so it does not hear of them. */
    private boolean accepts(String name, String value) {
        invalidate();
        boolean workable =
                name.equals(DATE_STYLE) ? value.startsWith("ISO") : !name.equals(ENCODING) || value.equals("UTF8");
        if (workable) {
            unworkable.remove(name);
        } else {
            unworkable.add(name);
        }
        return workable;
    }

    @Override
    public void afterStatement(ParsedSql statement) throws SQLException {
        super.afterStatement(statement);
        // The server reports a change only after the Sync, and the rest of a script must not run with it.
        if (driver.syncs().isServerAwaitingSync()
                && (mayChangeSettings(statement) || statement.mentions("SET_CONFIG"))) {
            accepts(DATE_STYLE, show(DATE_STYLE));
            accepts(ENCODING, show(ENCODING));
        }
    }

    @Override
    public void requireWorkable() throws SQLException {
        if (unworkable.isEmpty()) {
            return;
        }
        List<String> names = List.copyOf(unworkable);
        unworkable.clear();
        for (String name : names) {
            jdbc.run("SET " + name + " = '" + driver.reported(name) + "'");
        }
        throw Jdbc.unsupported("The setting " + String.join(" and ", names)
                + " was put back: through the bridge, DateStyle must be ISO and client_encoding UTF8");
    }

    @Override
    protected boolean mayChangeSettings(ParsedSql statement) {
        return super.mayChangeSettings(statement)
                || statement.outline().verb().equals("DO")
                || (statement.outline().control() == Outline.Control.BEGIN
                        && statement.text().toUpperCase(Locale.ROOT).contains("ISOLATION"));
    }

    @Override
    protected boolean tellsTransactionIsolation() {
        return true;
    }

    @Override
    protected SessionFacts ask() throws SQLException {
        boolean backslashEscapes =
                driver.reported("standard_conforming_strings").equals("off");
        return new SessionFacts(
                backslashEscapes ? Syntax.POSTGRESQL.with(Syntax.Rule.BACKSLASH_ESCAPES) : Syntax.POSTGRESQL,
                levelNamed(show("transaction_isolation")),
                askZone());
    }

    @Override
    protected @Nullable ZoneId askZone() throws SQLException {
        String name = driver.syncs().isServerAwaitingSync() ? show("TimeZone") : driver.reported("TimeZone");
        Matcher posix = POSIX_ZONE.matcher(name);
        if (!posix.matches()) {
            return zoneNamed(name);
        }
        int seconds = 3600 * Integer.parseInt(posix.group(2))
                + 60 * Integer.parseInt(requireNonNullElse(posix.group(3), "0"))
                + Integer.parseInt(requireNonNullElse(posix.group(4), "0"));
        return seconds > ZoneOffset.MAX.getTotalSeconds()
                ? null
                : ZoneOffset.ofTotalSeconds(posix.group(1).equals("-") ? seconds : -seconds);
    }

    @Override
    protected String nameOf(Known setting) {
        return switch (setting) {
            case SCHEMA -> "search_path";
            case LOCK_WAIT -> "lock_timeout";
            case ISOLATION -> "default_transaction_isolation";
            default -> super.nameOf(setting);
        };
    }

    @Override
    protected void applyZone(ZoneId zone) throws SQLException {
        jdbc.run(
                zone instanceof ZoneOffset && !zone.equals(ZoneOffset.UTC)
                        ? "SET TIME ZONE INTERVAL '" + zone.getId() + "' HOUR TO MINUTE"
                        : "SET TIME ZONE '" + (zone instanceof ZoneOffset ? "UTC" : zone.getId()) + "'");
    }

    @Override
    protected void applySchema(String schema) throws SQLException {
        apply("search_path", schema);
    }

    @Override
    protected void applyApplicationName(String name) throws SQLException {
        apply("application_name", name);
    }

    @Override
    protected void apply(String name, String value) throws SQLException {
        jdbc.ask("SELECT pg_catalog.set_config(?, ?, false)", name, value);
    }

    @Override
    protected void applyIsolation(IsolationLevel level) throws SQLException {
        jdbc.run("SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL " + level.asSql());
    }

    @Override
    protected SqlAction rememberLockWait() throws SQLException {
        String timeout = show("lock_timeout");
        return () -> apply("lock_timeout", timeout);
    }

    @Override
    protected void applyLockWait(Duration timeout) throws SQLException {
        jdbc.run("SET lock_timeout = " + timeout.toMillis());
    }

    private String show(String name) throws SQLException {
        return jdbc.ask("SHOW " + name).get(0);
    }
}
