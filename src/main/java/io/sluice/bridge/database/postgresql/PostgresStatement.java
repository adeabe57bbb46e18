package io.sluice.bridge.database.postgresql;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.Markers;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.jdbc.ReturningClause;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.Place;
import io.sluice.sql.SqlText;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Locale;

/** A statement on pgjdbc. */
final class PostgresStatement extends JdbcStatement {

    private final PostgresBinder binder;
    private final Pgjdbc driver;
    private final PostgresTransactions transactions;

    PostgresStatement(
            Jdbc jdbc,
            ValueMapping values,
            PostgresBinder binder,
            StatementSpec spec,
            Pgjdbc driver,
            PostgresTransactions transactions) {
        super(jdbc, values, spec, Markers.Repeats.BY_DOLLAR);
        this.binder = binder;
        this.driver = driver;
        this.transactions = transactions;
    }

    @Override
    public void execute(List<WireParameter> parameters, int wantedFetchSize) throws SQLException {
        driver.pages().end();
        try {
            super.execute(parameters, wantedFetchSize);
            driver.pages().requireWhole();
        } catch (SQLException | RuntimeException failure) {
            driver.pages().end();
            throw failure;
        }
    }

    /** The driver's own generated keys would not stream. */
    @Override
    protected String text() throws SQLException {
        String text = markers.render("??");
        List<String> keys = spec.keyColumns();
        return keys == null
                ? text
                : ReturningClause.append(
                        text,
                        spec,
                        keys.isEmpty()
                                ? List.of("*")
                                : keys.stream().map(PostgresStatement::quoted).toList());
    }

    @Override
    protected void bind(PreparedStatement prepared, int index, WireParameter parameter, Place place)
            throws SQLException {
        binder.bind(prepared, index, parameter, place);
    }

    private static String quoted(String name) {
        return SqlText.isQuoted(name)
                ? name
                : '"' + name.toLowerCase(Locale.ROOT).replace("\"", "\"\"") + '"';
    }

    /** A CALL returns its parameters as a row, whose types need not be known beforehand. */
    @Override
    protected PreparedStatement prepare(String text) throws SQLException {
        return jdbc.connection().prepareStatement(text);
    }

    @Override
    public List<WireParameter> readReturned(List<WireParameter> parameters) throws SQLException {
        try (Cursor row = openCursor()) {
            if (row == null) {
                throw new SQLException("Out-parameters were bound, and the statement returns no values", "07001");
            }
            List<WireParameter> wanted =
                    parameters.stream().filter(WireParameter::isReturned).toList();
            return requireNonNullElseGet(
                    values.readRow(row, wanted),
                    () -> wanted.stream()
                            .map(parameter -> parameter.withValue(null))
                            .toList());
        }
    }

    @Override
    public boolean nextResult() {
        return false;
    }

    /** A failure aborts the transaction, so no set before it stands. */
    @Override
    public void executeBatch(List<List<WireParameter>> sets, Counts counts) throws SQLException {
        try {
            for (int count : executeAsJdbcBatch(sets)) {
                counts.add(count);
            }
        } catch (BatchUpdateException failure) {
            throw requireNonNullElse(failure.getNextException(), failure);
        }
    }

    /** Notices have been passed on as they arrived. */
    @Override
    public void reportWarnings() {}

    @Override
    protected void cancel(Statement running) throws SQLException {
        driver.cancel();
    }

    @Override
    protected Cursor cursor(ResultSet rows, int wantedFetchSize) {
        return new PostgresCursor(jdbc, rows, wantedFetchSize, driver, transactions);
    }
}
