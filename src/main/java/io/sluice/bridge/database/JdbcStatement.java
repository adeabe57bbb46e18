package io.sluice.bridge.database;

import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.Outline;
import io.sluice.sql.Place;
import io.sluice.sql.SqlText;
import java.sql.CallableStatement;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A single statement on a JDBC driver that keeps to the standard. It is prepared when it first runs, and may run many times. */
public class JdbcStatement {
    /** Takes the count of each binding set that stands. It may throw to stop the batch. */
    @FunctionalInterface
    public interface Counts {
        void add(int rowsAffected) throws SQLException;
    }

    protected final Jdbc jdbc;
    protected final ValueMapping values;
    protected final StatementSpec spec;

    protected final Markers markers;
    private volatile @Nullable Statement statement;
    private volatile boolean interrupted;
    private boolean hasRows;
    private int fetchSize;

    public JdbcStatement(Jdbc jdbc, ValueMapping values, StatementSpec spec) {
        this(jdbc, values, spec, Markers.Repeats.IMPOSSIBLE);
    }

    public JdbcStatement(Jdbc jdbc, ValueMapping values, StatementSpec spec, Markers.Repeats repeats) {
        this.jdbc = jdbc;
        this.values = values;
        this.spec = spec;
        this.markers = new Markers(spec.sql(), repeats);
    }

    /** Runs it with a parameter for each slot, up to its first result. The fetch size is the client's, or 0. */
    public void execute(List<WireParameter> parameters, int wantedFetchSize) throws SQLException {
        fetchSize = wantedFetchSize;
        Statement ready = statement();
        ready.setFetchSize(firstFetchSize(wantedFetchSize));
        hasRows = isPlain()
                ? ready.execute(markers.render("?"))
                : bind(parameters).execute();
    }

    /** The current result's rows or generated keys, or null if it has neither. The caller closes it. */
    public @Nullable Cursor openCursor() throws SQLException {
        if (hasRows) {
            return cursor(statement().getResultSet(), fetchSize);
        }
        ResultSet keys = spec.keyColumns() == null ? null : generatedKeys();
        return keys == null || keys.getMetaData().getColumnCount() == 0 ? null : new Cursor(keys);
    }

    /** The current result's count, or -1 if it is rows. It can be asked for once. */
    public int updateCount() throws SQLException {
        return hasRows ? -1 : Math.max(0, statement().getUpdateCount());
    }

    /** Moves to the next result, if there is one. Only a call or a block can have several. */
    public boolean nextResult() throws SQLException {
        if (spec.outline().kind() != Outline.Kind.OTHER || spec.isCall()) {
            return false;
        }
        hasRows = statement().getMoreResults();
        return hasRows || statement().getUpdateCount() != -1;
    }

    /** Moves to the next result set of a call whose out-parameters have been read. Where those come as a row, there is none. */
    public boolean nextResultOfCall(boolean first) throws SQLException {
        return false;
    }

    /** For a driver whose calls keep their result sets apart from their out-parameters. */
    protected final boolean advanceToRows(boolean first) throws SQLException {
        if (first && hasRows) {
            return true;
        }
        do {
            hasRows = statement().getMoreResults();
        } while (!hasRows && statement().getUpdateCount() != -1);
        return hasRows;
    }

    /** Hands the JDBC statement over, since cursors that it has returned would close with it. The next run prepares another. */
    public final Statement detach() throws SQLException {
        Statement open = statement();
        statement = null;
        return open;
    }

    /** The values of the out-parameters among those that it ran with. */
    public List<WireParameter> readReturned(List<WireParameter> parameters) throws SQLException {
        List<WireParameter> returned = new ArrayList<>();
        for (int slot = 0; slot < parameters.size(); slot++) {
            if (parameters.get(slot).isReturned()) {
                returned.add(
                        values.readReturned((CallableStatement) statement(), firstIndexOf(slot), parameters.get(slot)));
            }
        }
        return returned;
    }

    /** Runs the sets in order, and none after one that fails. A driver's own batch may go on after a failure, so it is not used. */
    public void executeBatch(List<List<WireParameter>> sets, Counts counts) throws SQLException {
        for (List<WireParameter> set : sets) {
            execute(set, 0);
            counts.add(updateCount());
            reportWarnings();
        }
    }

    /** Passes on what the driver has collected. Called after the last result. */
    public void reportWarnings() throws SQLException {
        SQLWarning ofStatement = statement().getWarnings();
        if (ofStatement != null) {
            jdbc.report(ofStatement);
            statement().clearWarnings();
        }
        SQLWarning ofConnection = jdbc.connection().getWarnings();
        if (ofConnection != null) {
            jdbc.report(ofConnection);
            jdbc.connection().clearWarnings();
        }
    }

    /** Breaks into the call that is running. Another thread calls it, and never after {@link #finish} has begun. */
    public final void interrupt() throws SQLException {
        Statement running = statement;
        if (running != null) {
            interrupted = true;
            cancel(running);
        }
    }

    /** Ends a run that has succeeded. Afterwards no interrupt can reach another statement. */
    public final void finish() throws SQLException {
        if (interrupted || !isWorthKeeping()) {
            close();
        } else if (statement instanceof PreparedStatement prepared
                && !markers.parameters().isEmpty()) {
            // The values may be large.
            prepared.clearParameters();
        }
    }

    /** Ends a run in any way. The next one prepares the statement anew. */
    public final void close() throws SQLException {
        Statement open = statement;
        boolean wasInterrupted = interrupted;
        statement = null;
        interrupted = false;
        try {
            if (open != null) {
                open.close();
            }
        } finally {
            release();
            if (wasInterrupted) {
                clearInterrupt();
            }
        }
    }

    protected void cancel(Statement running) throws SQLException {
        running.cancel();
    }

    /** Frees what was made in the database for the statement's values. */
    protected void release() {}

    /** Takes back an interrupt that came too late for its statement, where the database would keep it for the next. */
    protected void clearInterrupt() throws SQLException {}

    /** Whether the JDBC statement gives the right result when it is run again, and gains from it. */
    protected boolean isWorthKeeping() {
        return true;
    }

    /** DDL and the like are not prepared: a driver would take the colons in a trigger's body for markers. */
    protected boolean isPlain() {
        Outline.Kind kind = spec.outline().kind();
        return markers.parameters().isEmpty()
                && spec.keyColumns() == null
                && (kind == Outline.Kind.ROUTINE || kind == Outline.Kind.OTHER);
    }

    /** The text with JDBC's markers. */
    protected String text() throws SQLException {
        return markers.render("?");
    }

    protected PreparedStatement prepare(String text) throws SQLException {
        List<String> keys = spec.keyColumns();
        if (keys == null) {
            return spec.isCall()
                    ? jdbc.connection().prepareCall(text)
                    : jdbc.connection().prepareStatement(text);
        }
        return keys.isEmpty()
                ? jdbc.connection().prepareStatement(text, Statement.RETURN_GENERATED_KEYS)
                : jdbc.connection()
                        .prepareStatement(
                                text, keys.stream().map(this::keyColumn).toArray(String[]::new));
    }

    /** A generated column's name as the driver takes it. */
    protected String keyColumn(String name) {
        return SqlText.unquoted(name);
    }

    protected ResultSet generatedKeys() throws SQLException {
        return statement().getGeneratedKeys();
    }

    protected int firstFetchSize(int wanted) {
        return PagedCursor.firstSize(wanted);
    }

    protected Cursor cursor(ResultSet rows, int wantedFetchSize) throws SQLException {
        return new PagedCursor(jdbc, rows, wantedFetchSize);
    }

    protected final Statement statement() throws SQLException {
        Statement ready = statement;
        if (ready == null) {
            ready = isPlain() ? jdbc.connection().createStatement() : prepare(text());
            statement = ready;
            if (isPlain()) {
                ready.setEscapeProcessing(spec.outline().kind() != Outline.Kind.ROUTINE);
            }
        }
        return ready;
    }

    /** Sends the sets as one JDBC batch, for a driver that stops at the first failure. */
    protected final int[] executeAsJdbcBatch(List<List<WireParameter>> sets) throws SQLException {
        for (List<WireParameter> set : sets) {
            bind(set).addBatch();
        }
        return statement().executeBatch();
    }

    /** Binds a value that is not only tested for null. */
    protected void bind(PreparedStatement prepared, int index, WireParameter parameter, Place place)
            throws SQLException {
        values.bind(prepared, index, parameter);
    }

    private PreparedStatement bind(List<WireParameter> parameters) throws SQLException {
        PreparedStatement prepared = (PreparedStatement) statement();
        int index = 0;
        for (Markers.Parameter marker : markers.parameters()) {
            index++;
            WireParameter parameter = parameters.get(marker.slot());
            if (parameter.isReturned() && spec.isCall() && prepared instanceof CallableStatement call) {
                values.register(call, index, parameter);
                if (!parameter.isSent()) {
                    continue;
                }
            }
            if (marker.place().kind() == Place.Kind.NULL_TEST) {
                // Nothing there tells a database the type, and only nullness counts.
                prepared.setObject(
                        index,
                        parameter.value() == null ? null : "".equals(parameter.value()) ? "" : "x",
                        Types.VARCHAR);
            } else {
                bind(prepared, index, parameter, marker.place());
            }
        }
        return prepared;
    }

    private int firstIndexOf(int slot) {
        return 1
                + markers.parameters().stream()
                        .map(Markers.Parameter::slot)
                        .toList()
                        .indexOf(slot);
    }
}
