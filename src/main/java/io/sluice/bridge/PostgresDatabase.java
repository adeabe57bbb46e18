package io.sluice.bridge;

import io.sluice.oconnector.codec.Encoding;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** PostgreSQL. Its driver may come from any class loader, so the two calls that JDBC lacks are made by reflection. */
final class PostgresDatabase extends Database {
    /** From a statement's sixth run the driver would fetch these in binary, and spell them its own way. */
    static final String READ_AS_TEXT =
            "INT2_ARRAY,INT4_ARRAY,INT8_ARRAY,OID_ARRAY,FLOAT4_ARRAY,FLOAT8_ARRAY,VARCHAR_ARRAY,TEXT_ARRAY,BYTEA_ARRAY,POINT,BOX,TIME,TIMETZ";

    private final Method transactionState;
    private final Method cancelQuery;
    private final Object driverConnection;

    PostgresDatabase(Connection connection) throws SQLException {
        super(connection);
        try {
            Class<?> type = Class.forName(
                    "org.postgresql.core.BaseConnection",
                    false,
                    connection.getClass().getClassLoader());
            driverConnection = connection.unwrap(type);
            transactionState = type.getMethod("getTransactionState");
            cancelQuery = type.getMethod("cancelQuery");
        } catch (ReflectiveOperationException unknownDriver) {
            throw new SQLException("PostgreSQL needs its own JDBC driver, org.postgresql", "0A000", unknownDriver);
        }
    }

    @Override
    void setUp() throws SQLException {
        run("SET TIME ZONE 'UTC'");
    }

    @Override
    Syntax syntax() {
        return Syntax.POSTGRESQL;
    }

    @Override
    String literalQuestionMark() {
        return "??";
    }

    /** The driver quotes the name, so it has to be folded here. */
    @Override
    String keyColumn(String name) {
        return SqlText.isQuoted(name) ? SqlText.unquoted(name) : name.toLowerCase(Locale.ROOT);
    }

    /** A CALL returns its parameters as a row, whose types need not be known beforehand. */
    @Override
    boolean hasCallableStatements() {
        return false;
    }

    @Override
    List<WireParameter> readReturned(Prepared call, List<WireParameter> wanted, boolean hasRows) throws SQLException {
        if (!hasRows) {
            throw new SQLException("Out-parameters were bound, and the statement returns no values", "07001");
        }
        return readRow(call.statement().getResultSet(), wanted);
    }

    @Override
    boolean streamsOnlyInTransactions() {
        return true;
    }

    @Override
    boolean cancelAbortsTransaction() {
        return true;
    }

    @Override
    boolean isAborted() throws SQLException {
        return call(transactionState).equals("FAILED");
    }

    @Override
    boolean isInTransaction() throws SQLException {
        return !call(transactionState).equals("IDLE");
    }

    @Override
    boolean hasWritten() throws SQLException {
        return askNumber("SELECT txid_current_if_assigned()") != 0;
    }

    /** The transaction stays open and aborted, and a savepoint can still rescue it. */
    @Override
    boolean endsTransaction(SQLException failure) {
        return false;
    }

    @Override
    boolean isStalePlan(SQLException failure) {
        return "0A000".equals(failure.getSQLState())
                && String.valueOf(failure.getMessage()).contains("cached plan");
    }

    /** {@code Statement.cancel} does nothing while a later page is fetched. */
    @Override
    void interruptFetch(Statement statement) throws SQLException {
        call(cancelQuery);
    }

    @Override
    Duration lockWaitTimeout() throws SQLException {
        return Duration.ofMillis(askNumber("SELECT setting::bigint FROM pg_settings WHERE name = 'lock_timeout'"));
    }

    @Override
    void setLockWaitTimeout(Duration timeout) throws SQLException {
        run("SET lock_timeout = " + timeout.toMillis());
    }

    @Override
    JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        int scale = metadata.getScale(index);
        int fractionDigits = scale >= 0 && scale <= 6 ? scale : 6;
        return switch (metadata.getColumnTypeName(index)) {
            case "timestamptz" -> JdbcColumn.zoned(fractionDigits);
            case "timetz" -> JdbcColumn.zonedTime();
            case "bool" -> JdbcColumn.truth();
            case "money", "bit" -> JdbcColumn.text("VARCHAR2");
            case "jsonb" -> JdbcColumn.text("JSON");
            // These arrive as UTF-8 and leave as UTF-8.
            case "text", "varchar", "bpchar" ->
                JdbcColumn.standard(metadata, index, 0).withGetter(ResultSet::getBytes);
            default -> JdbcColumn.standard(metadata, index, fractionDigits);
        };
    }

    /** Text has no type, so that the server can take it for a UUID, a time of day, JSON or an interval. */
    @Override
    void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Encoding encoding = parameter.type().encoding();
        if (!parameter.isSent()
                || encoding == Encoding.TEXT
                || encoding == Encoding.DAY_INTERVAL
                || encoding == Encoding.YEAR_INTERVAL) {
            statement.setObject(index, Objects.toString(parameter.value(), null), Types.OTHER);
        } else if (encoding == Encoding.BINARY && parameter.value() == null) {
            statement.setNull(index, Types.VARBINARY);
        } else {
            super.bind(statement, index, parameter);
        }
    }

    private String call(Method method) throws SQLException {
        try {
            return String.valueOf(method.invoke(driverConnection));
        } catch (ReflectiveOperationException failure) {
            throw failure.getCause() instanceof SQLException refusal
                    ? refusal
                    : new SQLException("Cannot call " + method.getName(), "HY000", failure);
        }
    }
}
