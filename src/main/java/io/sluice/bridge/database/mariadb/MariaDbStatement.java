package io.sluice.bridge.database.mariadb;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.Markers;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.ReturningClause;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.protocol.Diagnostic;
import io.sluice.sql.InsertedValues;
import io.sluice.sql.Outline;
import io.sluice.sql.Place;
import io.sluice.sql.SqlText;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A statement on MariaDB or MySQL, which send a whole result without waiting to be asked. */
final class MariaDbStatement extends JdbcStatement {
    /** Reading on is cheaper than a second connection, for about this long. */
    private static final long DRAIN_NANOS = 3_000_000;

    /** A call or a block may have writes to come, so it gets this long to end by itself. */
    private static final long CALL_DRAIN_NANOS = 2_000_000_000;

    private static final int QUERY_INTERRUPTED = 1317;

    private static final int LONGEST_TIME_HOURS = 838;
    private static final Set<Place.Kind> SETTLED = Set.of(Place.Kind.COMPARED, Place.Kind.STORED, Place.Kind.NULL_TEST);

    private final VendorDriver vendor;
    private final ServerVersion server;
    private BitSet castToTime = new BitSet();
    private boolean killed;

    /** Whether the columns that were asked for are ones that the statement itself gives values to. */
    private boolean givesOwnKeys;

    MariaDbStatement(Jdbc jdbc, ValueMapping values, StatementSpec spec, VendorDriver vendor, ServerVersion server) {
        super(jdbc, values, spec);
        this.vendor = vendor;
        this.server = server;
    }

    /** A duration is bound as text, and where no column says otherwise it would be compared as text. */
    @Override
    public void execute(List<WireParameter> parameters, int wantedFetchSize) throws SQLException {
        BitSet needed = new BitSet();
        for (int index = 0; index < markers.parameters().size(); index++) {
            Markers.Parameter marker = markers.parameters().get(index);
            if (parameters.get(marker.slot()).value() instanceof Duration time
                    && !SETTLED.contains(marker.place().kind())) {
                if (time.abs().toHours() > LONGEST_TIME_HOURS) {
                    throw new SQLException(
                            "Cannot bind parameter "
                                    + parameters.get(marker.slot()).name() + ": a TIME holds at most "
                                    + LONGEST_TIME_HOURS + " hours",
                            "22008");
                }
                needed.set(index);
            }
        }
        if (!needed.equals(castToTime)) {
            close();
            castToTime = needed;
        }
        if (spec.keyColumns() != null) {
            requireOwnKeys(parameters);
        }
        super.execute(parameters, wantedFetchSize);
    }

    /** A trigger may put a key in the place of a null. */
    private void requireOwnKeys(List<WireParameter> parameters) throws SQLException {
        statement();
        for (String column : givesOwnKeys ? requireNonNull(spec.keyColumns()) : List.<String>of()) {
            if (InsertedValues.of(spec.sql(), column).stream()
                    .anyMatch(given ->
                            given.slot() >= 0 && parameters.get(given.slot()).value() == null)) {
                throw cannotReturn(List.of(column));
            }
        }
    }

    private static SQLException cannotReturn(List<String> keys) {
        return Jdbc.unsupported("This server can return only the auto-increment column of an INSERT, not "
                + String.join(", ", keys) + ". Nothing was written");
    }

    @Override
    protected String text() {
        return markers.render("?", index -> castToTime.get(index) ? "CAST(%s AS TIME(6))" : "%s");
    }

    /** Whatever columns it is asked for, a driver returns the auto-increment key. */
    @Override
    protected PreparedStatement prepare(String text) throws SQLException {
        List<String> keys = spec.keyColumns();
        givesOwnKeys = false;
        if (keys == null) {
            return super.prepare(text);
        }
        if (server.hasReturning() && !keys.isEmpty()) {
            return returning(text, keys);
        }
        String key = AutoIncrement.columnOf(spec.sql(), jdbc);
        if (server.hasReturning() && key != null) {
            return returning(text, List.of(key));
        }
        if (!keys.isEmpty()
                && (keys.size() > 1 || !SqlText.backticked(keys.get(0)).equalsIgnoreCase("`" + key + "`"))) {
            if (keys.stream()
                    .noneMatch(column -> column.equalsIgnoreCase(key)
                            || InsertedValues.of(spec.sql(), column).isEmpty())) {
                givesOwnKeys = true;
                return jdbc.connection().prepareStatement(text);
            }
            throw cannotReturn(keys);
        }
        return jdbc.connection().prepareStatement(text, Statement.RETURN_GENERATED_KEYS);
    }

    private PreparedStatement returning(String text, List<String> columns) throws SQLException {
        return jdbc.connection()
                .prepareStatement(ReturningClause.append(
                        text, spec, columns.stream().map(SqlText::backticked).toList()));
    }

    /** After a kill the driver may hold its error back for the next result. */
    @Override
    public boolean nextResult() throws SQLException {
        boolean ended = killed;
        killed = false;
        return !ended && super.nextResult();
    }

    @Override
    public boolean nextResultOfCall(boolean first) throws SQLException {
        return advanceToRows(first);
    }

    @Override
    public @Nullable Cursor openCursor() throws SQLException {
        Cursor cursor = givesOwnKeys ? null : super.openCursor();
        List<String> keys = spec.keyColumns();
        if (cursor == null || server.hasReturning() || keys == null || keys.isEmpty()) {
            return cursor;
        }
        return new Cursor(cursor.rows()) {
            @Override
            public String label(int column) {
                return SqlText.unquoted(keys.get(0)).replace("`", "");
            }
        };
    }

    /** The drivers read a call's out-parameters only from results that they hold whole. */
    @Override
    protected int firstFetchSize(int wanted) {
        return spec.isCall() || spec.outline().kind() == Outline.Kind.UPDATE ? 0 : vendor.rowByRow();
    }

    /** MySQL's driver would ask the server after every statement. */
    @Override
    public void reportWarnings() throws SQLException {
        if (vendor.warningCount() == 0) {
            return;
        }
        try (Statement show = jdbc.connection().createStatement();
                ResultSet warnings = show.executeQuery("SHOW WARNINGS")) {
            while (warnings.next()) {
                jdbc.warnings().accept(new Diagnostic(warnings.getString(3), "01000", warnings.getInt(2)));
            }
        }
    }

    @Override
    protected void cancel(Statement running) throws SQLException {
        vendor.kill(running);
    }

    /** A kill that finds the session idle may hit its next statement, so that is one which does nothing. It also fetches the flags. */
    @Override
    protected void clearInterrupt() throws SQLException {
        try {
            jdbc.run("DO 0");
        } catch (SQLException killed) {
            jdbc.run("DO 0");
        }
    }

    /** What was looked up about a table or a procedure may change. */
    @Override
    protected boolean isWorthKeeping() {
        return spec.keyColumns() == null && !spec.isCall();
    }

    @Override
    protected Cursor cursor(ResultSet result, int wantedFetchSize) {
        return new Cursor(result) {
            private boolean ended;

            @Override
            public boolean next() throws SQLException {
                // It also counts as ended if this throws.
                ended = true;
                ended = !rows.next();
                return !ended;
            }

            /** Closing reads every row that is left. A write is never killed first, since that would undo it. */
            @Override
            public void close() throws SQLException {
                Outline.Kind kind = spec.outline().kind();
                long deadline = System.nanoTime() + (kind == Outline.Kind.QUERY ? DRAIN_NANOS : CALL_DRAIN_NANOS);
                while (!ended && (spec.writesAndReturns() || deadline - System.nanoTime() > 0)) {
                    next();
                }
                if (!ended) {
                    killAndDrain();
                }
                rows.close();
            }

            private void killAndDrain() throws SQLException {
                interrupt();
                killed = true;
                try {
                    while (!ended) {
                        next();
                    }
                } catch (SQLException failure) {
                    if (failure.getErrorCode() != QUERY_INTERRUPTED) {
                        throw failure;
                    }
                }
            }
        };
    }
}
