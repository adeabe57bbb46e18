package io.sluice.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.oconnector.codec.ParameterType;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.sql.Outline;
import io.sluice.sql.Syntax;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.util.Set;

/** H2. */
final class H2Database extends Database {
    H2Database(Connection connection) {
        super(connection);
    }

    @Override
    void setUp() throws SQLException {
        run("SET LAZY_QUERY_EXECUTION TRUE");
        run("SET TIME ZONE 'UTC'");
    }

    @Override
    Syntax syntax() {
        return Syntax.H2;
    }

    /** It would run every statement of a text, and return the first one's result alone. */
    @Override
    boolean returnsSeveralResults() {
        return false;
    }

    /** Its batch is a loop that goes on after a failure. */
    @Override
    boolean gainsFromBatches() {
        return false;
    }

    @Override
    void checkReadOnly(Outline statement) throws SQLException {
        if (statement.kind() != Outline.Kind.QUERY
                && !Set.of("SAVEPOINT", "ROLLBACK", "RELEASE", "SET", "SHOW", "EXPLAIN", "CALL")
                        .contains(statement.verb())) {
            throw new SQLException("Cannot write in a read-only transaction", "25006");
        }
    }

    @Override
    Duration lockWaitTimeout() throws SQLException {
        return Duration.ofMillis(askNumber("CALL LOCK_TIMEOUT()"));
    }

    /** To H2 zero does not mean no limit. */
    @Override
    void setLockWaitTimeout(Duration timeout) throws SQLException {
        run("SET LOCK_TIMEOUT " + (timeout.isZero() ? Integer.MAX_VALUE : timeout.toMillis()));
    }

    @Override
    JdbcColumn column(ResultSetMetaData metadata, int index) throws SQLException {
        int type = metadata.getColumnType(index);
        if (type == Types.OTHER || type == Types.BINARY) {
            String name = metadata.getColumnTypeName(index);
            if (name.equals("UUID")) {
                return JdbcColumn.text(name);
            }
            if (name.startsWith("INTERVAL")) {
                return name.contains("YEAR") || name.contains("MONTH")
                        ? JdbcColumn.yearInterval()
                        : JdbcColumn.dayInterval();
            }
        }
        // An expression may have more digits than its declared scale.
        boolean declared = (type == Types.TIMESTAMP || type == Types.TIMESTAMP_WITH_TIMEZONE)
                && !metadata.getTableName(index).isEmpty();
        return JdbcColumn.standard(metadata, index, declared ? metadata.getScale(index) : 9);
    }

    /** Text would become a JSON string; bytes are parsed. */
    @Override
    void bind(PreparedStatement statement, int index, WireParameter parameter) throws SQLException {
        if (parameter.type() == ParameterType.JSON && parameter.value() instanceof String json) {
            statement.setBytes(index, json.getBytes(UTF_8));
        } else {
            super.bind(statement, index, parameter);
        }
    }
}
