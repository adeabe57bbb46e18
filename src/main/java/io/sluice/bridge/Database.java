package io.sluice.bridge;

import io.sluice.config.SqlDialect;
import io.sluice.oconnector.codec.Encoding;
import io.sluice.oconnector.codec.ParameterType;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.sql.Outline;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import io.sluice.value.Conversions;
import io.sluice.value.Lobs;
import java.nio.ByteBuffer;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the bridge expects of a database by the JDBC standard. A subclass says where its database differs. */
class Database {
    final Connection connection;

    Database(Connection connection) {
        this.connection = connection;
    }

    static Database of(Connection connection) throws SQLException {
        Optional<SqlDialect> dialect =
                SqlDialect.ofProduct(connection.getMetaData().getDatabaseProductName());
        if (dialect.isEmpty()) {
            return new Database(connection);
        }
        return switch (dialect.get()) {
            case ORACLE -> new OracleDatabase(connection);
            case H2 -> new H2Database(connection);
            case POSTGRESQL -> new PostgresDatabase(connection);
            default -> new Database(connection);
        };
    }

    /** Prepares a new connection. Sessions run in UTC, so that the zone of the bridge's JVM plays no part. */
    void setUp() throws SQLException {}

    Syntax syntax() {
        return Syntax.STANDARD;
    }

    String literalQuestionMark() {
        return "?";
    }

    String keyColumn(String name) {
        return SqlText.unquoted(name);
    }

    boolean returnsSeveralResults() {
        return true;
    }

    boolean gainsFromBatches() {
        return true;
    }

    boolean hasCallableStatements() {
        return true;
    }

    boolean streamsOnlyInTransactions() {
        return false;
    }

    boolean cancelAbortsTransaction() {
        return false;
    }

    /** Whether the open transaction can only be rolled back. */
    boolean isAborted() throws SQLException {
        return false;
    }

    boolean isInTransaction() throws SQLException {
        return !connection.getAutoCommit();
    }

    /** Whether a running query has written, where interrupting it would undo that. */
    boolean hasWritten() throws SQLException {
        return false;
    }

    /** Whether the database answered with this error by rolling back the whole transaction. */
    boolean endsTransaction(SQLException failure) {
        return "40001".equals(failure.getSQLState());
    }

    boolean isCancellation(SQLException failure) {
        return "57014".equals(failure.getSQLState()) || "HY008".equals(failure.getSQLState());
    }

    boolean isStalePlan(SQLException failure) {
        return false;
    }

    void interruptFetch(Statement statement) throws SQLException {
        statement.cancel();
    }

    void beginReadOnly() throws SQLException {
        connection.setReadOnly(true);
    }

    /** For a database that does not enforce read-only transactions itself. */
    void checkReadOnly(Outline statement) throws SQLException {}

    Duration lockWaitTimeout() throws SQLException {
        throw noLockTimeout();
    }

    void setLockWaitTimeout(Duration timeout) throws SQLException {
        throw noLockTimeout();
    }

    JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        return JdbcColumn.standard(metadata, index, 9);
    }

    int jdbcType(ParameterType type) {
        return switch (type) {
            case INT16 -> Types.SMALLINT;
            case INT32 -> Types.INTEGER;
            case INT64 -> Types.BIGINT;
            case DECIMAL -> Types.NUMERIC;
            case SINGLE, BINARY_FLOAT -> Types.REAL;
            case DOUBLE, BINARY_DOUBLE -> Types.DOUBLE;
            case BOOLEAN -> Types.BOOLEAN;
            case DATE, TIMESTAMP -> Types.TIMESTAMP;
            case TIMESTAMP_TZ, TIMESTAMP_LTZ -> Types.TIMESTAMP_WITH_TIMEZONE;
            case INTERVAL_DS, INTERVAL_YM -> Types.OTHER;
            case RAW, LONG_RAW -> Types.VARBINARY;
            case BLOB -> Types.BLOB;
            case CLOB -> Types.CLOB;
            case NCLOB -> Types.NCLOB;
            case NCHAR, NVARCHAR2 -> Types.NVARCHAR;
            case CHAR, VARCHAR2, JSON -> Types.VARCHAR;
        };
    }

    void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        Object value = parameter.value();
        if (value == null) {
            statement.setNull(index, jdbcType(parameter.type()));
        } else if (value instanceof ByteBuffer bytes) {
            statement.setBytes(index, Lobs.copyOf(bytes));
        } else if (parameter.type() == ParameterType.DATE
                && value instanceof LocalDateTime time
                && time.toLocalTime().equals(LocalTime.MIDNIGHT)) {
            statement.setObject(index, time.toLocalDate());
        } else {
            statement.setObject(index, value);
        }
    }

    /** The values of a call's returned parameters. */
    List<WireParameter> readReturned(Prepared call, List<WireParameter> wanted, boolean hasRows) throws SQLException {
        CallableStatement statement = (CallableStatement) call.statement();
        List<WireParameter> returned = new ArrayList<>();
        for (WireParameter parameter : wanted) {
            int index = call.indexOf(parameter);
            Encoding encoding = parameter.type().encoding();
            Object value = switch (encoding) {
                case NUMBER -> statement.getBigDecimal(index);
                case TEXT -> statement.getString(index);
                case BINARY ->
                    Optional.ofNullable(statement.getBytes(index))
                            .map(ByteBuffer::wrap)
                            .orElse(null);
                default -> statement.getObject(index, encoding.type().getJavaType());
            };
            returned.add(withValue(parameter, value));
        }
        return returned;
    }

    /** Gives the parameters the values of the first row, in order; null if there is none. Closes the rows. */
    final List<WireParameter> readRow(ResultSet rows, List<WireParameter> wanted) throws SQLException {
        try (rows) {
            boolean hasRow = rows.next();
            if (hasRow && rows.getMetaData().getColumnCount() != wanted.size()) {
                throw new SQLException(
                        "The statement returns " + rows.getMetaData().getColumnCount() + " values, and " + wanted.size()
                                + " out-parameters were bound",
                        "07001");
            }
            List<WireParameter> returned = new ArrayList<>();
            for (int index = 1; index <= wanted.size(); index++) {
                returned.add(withValue(
                        wanted.get(index - 1),
                        hasRow ? column(rows.getMetaData(), index).value(rows, index) : null));
            }
            return returned;
        }
    }

    final void run(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    final long askNumber(String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet answer = statement.executeQuery(sql)) {
            return answer.next() ? answer.getLong(1) : 0;
        }
    }

    private static WireParameter withValue(WireParameter parameter, @Nullable Object value) throws SQLException {
        try {
            return parameter.withValue(
                    value == null
                            ? null
                            : Conversions.convert(value, parameter.type().type().getJavaType()));
        } catch (IllegalArgumentException unfit) {
            throw new SQLException("Cannot return parameter " + parameter + ": " + unfit.getMessage(), "22000", unfit);
        }
    }

    private static SQLException noLockTimeout() {
        return new SQLException(
                "The database has no lock wait timeout; use statementTimeout, or FOR UPDATE WAIT in the statement",
                "0A000");
    }
}
