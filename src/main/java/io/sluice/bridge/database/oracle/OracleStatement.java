package io.sluice.bridge.database.oracle;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.ValueMapping;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.sql.SqlText;
import java.sql.BatchUpdateException;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/** A statement on ojdbc. */
final class OracleStatement extends JdbcStatement {
    OracleStatement(Jdbc jdbc, ValueMapping values, StatementSpec spec) {
        super(jdbc, values, spec);
    }

    @Override
    protected String text() {
        return spec.sql().render(slot -> "?", "{\\?\\}");
    }

    /** The driver pastes the name into a RETURNING clause. */
    @Override
    protected String keyColumn(String name) {
        return SqlText.isQuoted(name) ? name : SqlText.identifier(name);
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
