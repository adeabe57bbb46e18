package io.sluice.bridge.database;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.protocol.Diagnostic;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A JDBC connection, with what its adapter needs around it.
 *
 * @param warnings takes the notices and warnings of the client's statement, and may block until the client reads
 */
public record Jdbc(Connection connection, Consumer<Diagnostic> warnings, MemoryBudget memory) {
    /** Runs a statement of the bridge's own. */
    public void run(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** The first row of a query of the bridge's own, with empty text for NULL. */
    public List<String> ask(String sql, String... parameters) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int index = 0; index < parameters.length; index++) {
                statement.setString(index + 1, parameters[index]);
            }
            try (ResultSet rows = statement.executeQuery()) {
                if (!rows.next()) {
                    throw new SQLException("The database gave no answer to " + sql, "02000");
                }
                List<String> row = new ArrayList<>();
                for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
                    row.add(requireNonNullElse(rows.getString(column), ""));
                }
                return row;
            }
        }
    }

    public long askNumber(String sql) throws SQLException {
        return Long.parseLong(ask(sql).get(0));
    }

    /** Passes a chain of warnings on to the client. */
    public void report(@Nullable SQLWarning first) {
        for (SQLWarning next = first; next != null; next = next.getNextWarning()) {
            warnings.accept(diagnostic(next));
        }
    }

    public static Diagnostic diagnostic(SQLException said) {
        return new Diagnostic(String.valueOf(said.getMessage()), said.getSQLState(), said.getErrorCode());
    }

    public static SQLException unsupported(String message) {
        return new SQLFeatureNotSupportedException(message, "0A000");
    }

    /** The same failure with another SQLSTATE. */
    public static SQLException withState(SQLException failure, String state) {
        return new SQLException(failure.getMessage(), state, failure.getErrorCode(), failure);
    }
}
