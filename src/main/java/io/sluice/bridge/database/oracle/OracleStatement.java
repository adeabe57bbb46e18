package io.sluice.bridge.database.oracle;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.SqlText;
import java.sql.BatchUpdateException;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A statement on ojdbc. */
final class OracleStatement extends JdbcStatement {
    private static final int ORA_NO_KEYS = 17_023;

    OracleStatement(Jdbc jdbc, ValueMapping values, StatementSpec spec) {
        super(jdbc, values, spec);
    }

    /** The driver appends a clause for generated keys, which a comment at the end would swallow. */
    @Override
    protected String text() {
        String text = markers.render("{\\?\\}");
        return spec.keyColumns() == null
                ? text
                : SqlText.withoutTrailer(text, spec.sql().syntax());
    }

    @Override
    public @Nullable Cursor openCursor() throws SQLException {
        try {
            return super.openCursor();
        } catch (SQLException failure) {
            if (failure.getErrorCode() != ORA_NO_KEYS || spec.keyColumns() == null) {
                throw failure;
            }
            return null;
        }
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
