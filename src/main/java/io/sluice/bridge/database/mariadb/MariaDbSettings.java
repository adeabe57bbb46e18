package io.sluice.bridge.database.mariadb;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.SessionSettings;
import io.sluice.bridge.database.SqlAction;
import io.sluice.protocol.SessionFacts;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;

/** The session variables of MariaDB and MySQL. */
final class MariaDbSettings extends SessionSettings {
    /** The longest wait that both servers take, some three years. */
    private static final long NO_LIMIT = 100_000_000;

    private final VendorDriver vendor;
    private final ServerVersion server;
    private boolean isReadOnlyByChoice;

    MariaDbSettings(Jdbc jdbc, VendorDriver vendor, ServerVersion server) {
        super(jdbc, Syntax.MYSQL);
        this.vendor = vendor;
        this.server = server;
    }

    /** Whether transactions are read-only by default, on a server that could write. */
    boolean isReadOnlyByChoice() {
        return isReadOnlyByChoice;
    }

    /** What a procedure or a block sets outlives it. */
    @Override
    protected boolean mayChangeSettings(ParsedSql statement) {
        return super.mayChangeSettings(statement)
                || (statement.outline().control() == Outline.Control.NONE
                        && (statement.mentions("CALL") || statement.mentions("SET") || statement.mentions("EXECUTE"))
                        && statement.outline().kind() == Outline.Kind.OTHER);
    }

    @Override
    protected SessionFacts ask() throws SQLException {
        List<String> answer = jdbc.ask("SELECT @@sql_mode, @@" + server.isolationVariable()
                + ", @@time_zone, @@system_time_zone, @@"
                + server.isolationVariable().replace("isolation", "read_only") + " AND NOT @@read_only LIMIT 1");
        isReadOnlyByChoice = answer.get(4).equals("1");
        vendor.followSqlMode(answer.get(0));
        Syntax syntax = answer.get(0).contains("NO_BACKSLASH_ESCAPES")
                ? Syntax.MYSQL.without(Syntax.Rule.BACKSLASH_ESCAPES)
                : Syntax.MYSQL;
        // The system's zone is known only by an abbreviation, which says nothing of summer time.
        ZoneId zone = !answer.get(2).equals("SYSTEM")
                ? zoneNamed(answer.get(2))
                : answer.get(3).equals("UTC") ? ZoneOffset.UTC : null;
        return new SessionFacts(
                answer.get(0).contains("ANSI_QUOTES") ? syntax.without(Syntax.Rule.DOUBLE_QUOTED_STRINGS) : syntax,
                levelNamed(answer.get(1)),
                zone);
    }

    @Override
    protected String nameOf(Known setting) {
        return switch (setting) {
            case ZONE -> "time_zone";
            case LOCK_WAIT -> "innodb_lock_wait_timeout";
            case ISOLATION -> server.isolationVariable();
            default -> super.nameOf(setting);
        };
    }

    @Override
    protected void applyZone(ZoneId zone) throws SQLException {
        apply("time_zone", spelling(zone));
    }

    @Override
    protected void applySchema(String schema) throws SQLException {
        jdbc.connection().setCatalog(schema);
    }

    /** The server takes a program's name only with the login, where a client of the bridge has no say. */
    @Override
    protected void applyApplicationName(String name) throws SQLException {
        throw Jdbc.unsupported("The session has no application name");
    }

    /** The driver quotes the value, since it knows whether a backslash escapes at this moment. */
    @Override
    protected void apply(String name, String value) throws SQLException {
        try (PreparedStatement set = jdbc.connection().prepareStatement("SET SESSION " + name + " = ?")) {
            set.setObject(1, value.matches("-?\\d+(\\.\\d+)?") ? new BigDecimal(value) : value);
            set.execute();
        }
        if (name.equalsIgnoreCase("sql_mode")) {
            vendor.followSqlMode(jdbc.ask("SELECT @@sql_mode LIMIT 1").get(0));
        }
    }

    @Override
    protected void applyIsolation(IsolationLevel level) throws SQLException {
        jdbc.run("SET SESSION TRANSACTION ISOLATION LEVEL " + level.asSql());
    }

    @Override
    protected SqlAction rememberLockWait() throws SQLException {
        String seconds = jdbc.ask("SELECT @@innodb_lock_wait_timeout LIMIT 1").get(0);
        return () -> apply("innodb_lock_wait_timeout", seconds);
    }

    /** The server counts whole seconds, and to it zero means not to wait. */
    @Override
    protected void applyLockWait(Duration timeout) throws SQLException {
        apply(
                "innodb_lock_wait_timeout",
                Long.toString(timeout.isZero() ? NO_LIMIT : (timeout.toMillis() + 999) / 1000));
    }
}
