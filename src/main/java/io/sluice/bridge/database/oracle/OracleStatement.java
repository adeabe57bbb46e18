package io.sluice.bridge.database.oracle;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.Markers;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.Place;
import io.sluice.sql.SqlText;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Set;

/** A statement on ojdbc. */
final class OracleStatement extends JdbcStatement {
    private final OracleLobs lobs;
    private boolean hasBoundLob;

    /** In PL/SQL a name that occurs twice is one value to Oracle and two to the driver, so only plain SQL gets names. */
    OracleStatement(Jdbc jdbc, ValueMapping values, StatementSpec spec, OracleLobs lobs) {
        super(jdbc, values, spec, spec.outline().isOrdinary() ? Markers.Repeats.ALL_NAMED : Markers.Repeats.IMPOSSIBLE);
        this.lobs = lobs;
    }

    /** Oracle opens a cursor for each such value as soon as its row is fetched. */
    static int fetchSizeFor(ResultSet rows, int wanted) throws SQLException {
        ResultSetMetaData metadata = rows.getMetaData();
        for (int column = 1; column <= metadata.getColumnCount(); column++) {
            if (OracleValues.isCursor(metadata.getColumnType(column))) {
                return 1;
            }
        }
        return wanted;
    }

    @Override
    protected int firstFetchSize(int wanted) {
        return spec.sql().mentions("CURSOR") && spec.outline().isOrdinary() ? 1 : super.firstFetchSize(wanted);
    }

    @Override
    protected Cursor cursor(ResultSet rows, int wantedFetchSize) throws SQLException {
        return super.cursor(rows, fetchSizeFor(rows, wantedFetchSize));
    }

    /** The driver gives a block's first implicit result only once it is asked for more, whatever it says of the block itself. */
    @Override
    public void execute(List<WireParameter> parameters, int wantedFetchSize) throws SQLException {
        super.execute(parameters, wantedFetchSize);
        if (isBlock()) {
            advanceToRows(false);
        }
    }

    private boolean isBlock() {
        return Set.of("BEGIN", "DECLARE", "CALL").contains(spec.outline().verb());
    }

    @Override
    protected void bind(PreparedStatement prepared, int index, WireParameter parameter, Place place)
            throws SQLException {
        hasBoundLob |= OracleLobs.isLob(parameter.type());
        super.bind(prepared, index, parameter, place);
    }

    /** The driver keeps the temporary LOBs that it makes for values until their statement closes. */
    @Override
    protected boolean isWorthKeeping() {
        return !hasBoundLob && lobs.isEmpty();
    }

    @Override
    protected void release() {
        hasBoundLob = false;
        lobs.freeAll();
    }

    /** The driver appends a clause for generated keys, which a comment at the end would swallow. */
    @Override
    protected String text() {
        String text = markers.render("{\\?\\}");
        return spec.keyColumns() == null
                ? text
                : SqlText.withoutTrailer(text, spec.sql().syntax());
    }

    /** These are a block's implicit results. */
    @Override
    public boolean nextResultOfCall(boolean first) throws SQLException {
        return advanceToRows(first);
    }

    /** The driver pastes the name into a RETURNING clause. */
    @Override
    protected String keyColumn(String name) {
        return SqlText.identifierUnlessQuoted(name);
    }

    /** Oracle stops at the first set that fails, and those before it stand. */
    @Override
    public void executeBatch(List<List<WireParameter>> sets, Counts counts) throws SQLException {
        try {
            addAll(executeAsJdbcBatch(sets), counts);
        } catch (BatchUpdateException failure) {
            addAll(requireNonNullElse(failure.getUpdateCounts(), new int[0]), counts);
            throw requireNonNullElse(failure.getNextException(), failure);
        }
    }

    private static void addAll(int[] reported, Counts counts) throws SQLException {
        for (int index = 0; index < reported.length && reported[index] != Statement.EXECUTE_FAILED; index++) {
            counts.add(reported[index]);
        }
    }
}
