package io.sluice.bridge.database;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.oconnector.message.LoginOptions;
import io.sluice.protocol.SessionFacts;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A session's settings, as far as JDBC has them. It remembers the connection's options only to apply them again after a reset. For
 * everything else it asks the database, whenever a statement may have changed the answer.
 */
public class SessionSettings {
    /** The settings that the bridge knows in every database. */
    public enum Known {
        SCHEMA,
        APPLICATION_NAME,
        ZONE,
        LOCK_WAIT,
        ISOLATION
    }

    private enum Freshness {
        FRESH,
        /** The facts were asked for inside a transaction, whose end may undo them. */
        FRESH_UNTIL_TRANSACTION_ENDS,
        STALE
    }

    private static final Map<IsolationLevel, Integer> LEVELS = Map.of(
            IsolationLevel.READ_UNCOMMITTED, Connection.TRANSACTION_READ_UNCOMMITTED,
            IsolationLevel.READ_COMMITTED, Connection.TRANSACTION_READ_COMMITTED,
            IsolationLevel.REPEATABLE_READ, Connection.TRANSACTION_REPEATABLE_READ,
            IsolationLevel.SERIALIZABLE, Connection.TRANSACTION_SERIALIZABLE);
    private static final Set<String> SETTING_VERBS =
            Set.of("SET", "RESET", "DISCARD", "ALTER", "PRAGMA", "EXECUTE", "");

    protected final Jdbc jdbc;

    /** How to apply each of the connection's options, by the database's name for the setting. */
    private final Map<String, SqlAction> options = new LinkedHashMap<>();

    private @Nullable SqlAction firstLockWait;
    private SessionFacts facts;
    private Freshness freshness = Freshness.STALE;

    public SessionSettings(Jdbc jdbc, Syntax syntax) {
        this.jdbc = jdbc;
        this.facts = new SessionFacts(syntax, null, ZoneOffset.UTC);
    }

    /** Sets a new session up. Returns the names of the options that this database has no setting for. */
    public final Set<String> start(LoginOptions login) throws SQLException {
        Set<String> ignored = new LinkedHashSet<>();
        String schema = login.schema();
        String application = login.applicationName();
        // Even UTC is set, so that the zone of the bridge's JVM plays no part.
        keepIfSupported(LoginOptions.TIME_ZONE, nameOf(Known.ZONE), () -> applyZone(login.timeZone()), ignored);
        if (schema != null) {
            keepIfSupported(LoginOptions.SCHEMA, nameOf(Known.SCHEMA), () -> applySchema(schema), ignored);
        }
        if (application != null) {
            keepIfSupported(
                    LoginOptions.APPLICATION_NAME,
                    nameOf(Known.APPLICATION_NAME),
                    () -> applyApplicationName(application),
                    ignored);
        }
        for (Map.Entry<String, String> setting : login.settings().entrySet()) {
            keepIfSupported(
                    LoginOptions.SETTINGS,
                    setting.getKey(),
                    () -> apply(setting.getKey(), setting.getValue()),
                    ignored);
        }
        if (login.lockWaitTimeout() != null) {
            setLockWait(login.lockWaitTimeout());
        }
        return ignored;
    }

    /** Makes it one of the connection's options. No transaction may be open, since some databases would commit it. */
    public final void setIsolation(IsolationLevel level) throws SQLException {
        keep(nameOf(Known.ISOLATION), () -> applyIsolation(level));
    }

    /** Makes it one of the connection's options. */
    public final void setLockWait(Duration timeout) throws SQLException {
        firstLockWait = firstLockWait != null ? firstLockWait : rememberLockWait();
        keep(nameOf(Known.LOCK_WAIT), () -> applyLockWait(timeout));
    }

    /** Goes back to the timeout that the session had before {@link #setLockWait} was first called. */
    public final void resetLockWait() throws SQLException {
        if (firstLockWait != null) {
            keep(nameOf(Known.LOCK_WAIT), firstLockWait);
        }
    }

    public final void requireSupported(IsolationLevel level) throws SQLException {
        if (!jdbc.connection().getMetaData().supportsTransactionIsolationLevel(jdbcLevel(level))) {
            throw Jdbc.unsupported("The database has no isolation level " + level.asSql());
        }
    }

    /** A statement that goes back to the server's defaults is taken to mean the connection's options. */
    public void afterStatement(ParsedSql statement) throws SQLException {
        if (statement.outline().kind() != Outline.Kind.OTHER || !mayChangeSettings(statement)) {
            return;
        }
        invalidate();
        Predicate<String> isReset = Resets.in(statement);
        for (Map.Entry<String, SqlAction> option : options.entrySet()) {
            if (isReset.test(option.getKey())) {
                option.getValue().run();
            }
        }
    }

    /** A block or a procedure may have changed a setting before it failed. */
    public final void afterFailure(ParsedSql statement) {
        if (mayChangeSettings(statement)) {
            invalidate();
        }
    }

    /** Puts back a setting with which the JDBC driver cannot work, and then throws. Called once a statement has ended in any way. */
    public void requireWorkable() throws SQLException {}

    /** The facts as they were last asked for. */
    public final SessionFacts facts() {
        return facts;
    }

    /** Asks for the facts again if they may have changed, and the transaction's state allows a query. */
    public final SessionFacts refresh(TransactionState state) throws SQLException {
        boolean due = freshness == Freshness.STALE
                || (freshness == Freshness.FRESH_UNTIL_TRANSACTION_ENDS && !state.isOpen());
        if (due && state != TransactionState.FAILED) {
            facts = ask();
            freshness = state.isOpen() ? Freshness.FRESH_UNTIL_TRANSACTION_ENDS : Freshness.FRESH;
        }
        return facts;
    }

    public final void invalidate() {
        freshness = Freshness.STALE;
    }

    /** Whether the facts were asked for inside the open transaction, of a database that tells that transaction's own level. */
    public final boolean knowsTransactionIsolation() {
        return tellsTransactionIsolation() && freshness == Freshness.FRESH_UNTIL_TRANSACTION_ENDS;
    }

    protected boolean tellsTransactionIsolation() {
        return false;
    }

    protected boolean mayChangeSettings(ParsedSql statement) {
        return SETTING_VERBS.contains(statement.outline().verb());
    }

    protected SessionFacts ask() throws SQLException {
        return new SessionFacts(askSyntax(), askIsolation(), askZone());
    }

    protected Syntax askSyntax() throws SQLException {
        return facts.syntax();
    }

    protected @Nullable IsolationLevel askIsolation() throws SQLException {
        int inForce = jdbc.connection().getTransactionIsolation();
        return LEVELS.keySet().stream()
                .filter(level -> jdbcLevel(level) == inForce)
                .findFirst()
                .orElse(null);
    }

    /** A database that has no zone takes times as they are given, which is in UTC. */
    protected @Nullable ZoneId askZone() throws SQLException {
        return ZoneOffset.UTC;
    }

    /** The name by which SQL resets the setting. */
    protected String nameOf(Known setting) {
        return setting == Known.ZONE ? "timezone" : setting.name().toLowerCase(Locale.ROOT);
    }

    protected void applyZone(ZoneId zone) throws SQLException {
        throw Jdbc.unsupported("The database has no session zone");
    }

    /** A driver that has no schemas does nothing, and says nothing. */
    protected void applySchema(String schema) throws SQLException {
        jdbc.connection().setSchema(schema);
        if (!schema.equalsIgnoreCase(jdbc.connection().getSchema())) {
            throw Jdbc.unsupported("The database has no schemas");
        }
    }

    protected void applyApplicationName(String name) throws SQLException {
        try {
            jdbc.connection().setClientInfo("ApplicationName", name);
            if (name.equals(jdbc.connection().getClientInfo("ApplicationName"))) {
                return;
            }
        } catch (SQLException refused) {
            throw Jdbc.unsupported("The JDBC driver takes no application name");
        }
        throw Jdbc.unsupported("The database has no application name");
    }

    /** The name has only letters, digits, dots and underscores. */
    protected void apply(String name, String value) throws SQLException {
        throw Jdbc.unsupported("JDBC has no session settings");
    }

    protected void applyIsolation(IsolationLevel level) throws SQLException {
        jdbc.connection().setTransactionIsolation(jdbcLevel(level));
    }

    /** Returns the way back to the lock wait timeout that is in force now. */
    protected SqlAction rememberLockWait() throws SQLException {
        throw noLockWait();
    }

    /** Zero means no limit. */
    protected void applyLockWait(Duration timeout) throws SQLException {
        throw noLockWait();
    }

    /** A number or a word as it is, and anything else as a string. */
    protected final String asSql(String value) {
        return value.matches("-?\\d+(\\.\\d+)?|[A-Za-z_]\\w*") ? value : SqlText.literal(value, facts.syntax());
    }

    /** Returns null for a name that Java does not know. */
    protected static @Nullable ZoneId zoneNamed(String name) {
        try {
            return ZoneId.of(name).normalized();
        } catch (DateTimeException unknown) {
            return null;
        }
    }

    /** The zone as databases spell it, where Java would say Z. */
    protected static String spelling(ZoneId zone) {
        return zone.equals(ZoneOffset.UTC) ? "+00:00" : zone.getId();
    }

    protected static @Nullable IsolationLevel levelNamed(String name) {
        return LEVELS.keySet().stream()
                .filter(level -> level.asSql().equalsIgnoreCase(name.replace('-', ' ')))
                .findFirst()
                .orElse(null);
    }

    public static int jdbcLevel(IsolationLevel level) {
        return requireNonNull(LEVELS.get(level));
    }

    private void keepIfSupported(String option, String setting, SqlAction action, Set<String> ignored)
            throws SQLException {
        try {
            keep(setting, action);
        } catch (SQLFeatureNotSupportedException absent) {
            ignored.add(option);
        }
    }

    private void keep(String setting, SqlAction action) throws SQLException {
        action.run();
        options.put(setting.toLowerCase(Locale.ROOT), action);
        invalidate();
    }

    private static SQLException noLockWait() {
        return Jdbc.unsupported(
                "The database has no lock wait timeout; use statementTimeout, or FOR UPDATE WAIT in the statement");
    }
}
