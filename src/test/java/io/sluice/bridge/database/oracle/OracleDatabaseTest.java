package io.sluice.bridge.database.oracle;

import static io.sluice.testing.Queries.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.sluice.bridge.Bridge;
import io.sluice.bridge.database.CallBlock;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.message.ParameterType;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.LoopbackServer;
import java.lang.reflect.Proxy;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import oracle.jdbc.OracleTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What ojdbc's jar can confirm without a database, and which JDBC calls the bridge makes for Oracle. */
class OracleDatabaseTest {
    private final List<String> calls = new ArrayList<>();

    private <T> T fake(Class<T> type, Map<String, Object> answers) {
        return type.cast(Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    calls.add(method.getName() + Arrays.toString(arguments));
                    return answers.get(method.getName());
                }));
    }

    private static ValueMapping oracle(int version) throws SQLException {
        java.sql.Connection connection = Internals.fake(
                java.sql.Connection.class,
                (method, none) -> Internals.fake(DatabaseMetaData.class, (any, nothing) -> version));
        return new OracleValues(connection, new OracleLobs(connection));
    }

    static Stream<Arguments> columnsGoByOjdbcsTypeCodes() {
        return Stream.of(
                arguments(OracleTypes.TIMESTAMPTZ, "TIMESTAMP WITH TIME ZONE", 9),
                arguments(OracleTypes.TIMESTAMPLTZ, "TIMESTAMP WITH LOCAL TIME ZONE", 9),
                arguments(OracleTypes.INTERVALDS, "INTERVAL DAY TO SECOND", 9),
                arguments(OracleTypes.INTERVALYM, "INTERVAL YEAR TO MONTH", null),
                arguments(OracleTypes.BINARY_FLOAT, "BINARY_FLOAT", null),
                arguments(OracleTypes.BINARY_DOUBLE, "BINARY_DOUBLE", null),
                arguments(OracleTypes.BFILE, "BFILE", null),
                arguments(OracleTypes.JSON, "JSON", null),
                arguments(OracleTypes.TIMESTAMP, "DATE", null),
                arguments(OracleTypes.NUMBER, "NUMBER", null));
    }

    @ParameterizedTest
    @MethodSource
    void columnsGoByOjdbcsTypeCodes(int code, String name, Integer scale) throws SQLException {
        JdbcColumn column = oracle(19)
                .column(
                        fake(
                                ResultSetMetaData.class,
                                Map.of(
                                        "getColumnType",
                                        code,
                                        "getColumnTypeName",
                                        name,
                                        "getPrecision",
                                        0,
                                        "getScale",
                                        -127)),
                        1);

        assertThat(column.typeName()).isEqualTo(name);
        assertThat(column.scale()).isEqualTo(scale);
    }

    @Test
    void valuesAreBoundAsEachVersionTakesThem() throws SQLException {
        PreparedStatement statement = fake(PreparedStatement.class, Map.of());
        WireParameter truth = new WireParameter("a", ParameterType.BOOLEAN, WireParameter.IN, true);

        oracle(19).bind(statement, 1, truth);
        oracle(23).bind(statement, 2, truth);
        oracle(19)
                .bind(statement, 3, new WireParameter("a", ParameterType.BINARY_DOUBLE, WireParameter.IN, Double.NaN));

        assertThat(calls)
                .contains(
                        "setObject[1, 1]",
                        "setObject[2, true]",
                        "setObject[3, NaN, " + OracleTypes.BINARY_DOUBLE + "]");
    }

    @Test
    void ojdbcTakesItsUrlAndAFailureToConnectReachesTheClient() {
        LoopbackServer notOracle = LoopbackServer.scripted(peer -> {});
        Bridge bridge = Guards.closing(Bridge.builder()
                .target("ora", "jdbc:oracle:thin:@//" + notOracle.address() + "/service")
                .start());

        assertThat(bridge.url()).endsWith("sqlDialect=oracle");
        assertFails(ConnectionFactories.get(Databases.withLogin(bridge.url())).create())
                .isInstanceOf(R2dbcNonTransientResourceException.class)
                .hasMessageContaining("ORA-");
    }

    @Test
    void numbersUuidsTimesAndVectorsAreBoundAsOracleR2dbcDoes() throws SQLException {
        PreparedStatement statement = fake(PreparedStatement.class, Map.of());

        oracle(23).bind(statement, 1, new WireParameter("a", ParameterType.BINARY_DOUBLE, WireParameter.IN, 0.1));
        oracle(23).bind(statement, 2, new WireParameter("a", ParameterType.UUID, WireParameter.IN, new UUID(1, 2)));
        oracle(23).bind(statement, 3, new WireParameter("a", ParameterType.TIME, WireParameter.IN, LocalTime.NOON));
        oracle(23)
                .bind(
                        statement,
                        4,
                        new WireParameter(
                                "a",
                                ParameterType.ARRAY,
                                WireParameter.IN,
                                List.of(1f),
                                new WireParameter.Composite(ValueKind.FLOAT, "")));

        assertThat(calls)
                .extracting(call -> call.replaceAll("@\\w+", ""))
                .containsExactly(
                        "setBigDecimal[1, 0.1]",
                        "setBytes[2, [B]",
                        "setObject[3, 12:00]",
                        "setObject[4, [F, " + OracleTypes.VECTOR_FLOAT32 + "]");
        assertThat(List.of(
                        OracleValues.CURSOR,
                        OracleValues.VECTOR,
                        OracleValues.VECTOR_INT8,
                        OracleValues.VECTOR_FLOAT64,
                        OracleValues.VECTOR_BINARY))
                .containsExactly(
                        OracleTypes.CURSOR,
                        OracleTypes.VECTOR,
                        OracleTypes.VECTOR_INT8,
                        OracleTypes.VECTOR_FLOAT64,
                        OracleTypes.VECTOR_BINARY);
    }

    @Test
    void outParametersGetABlockWhereJdbcWouldGetThemWrong() {
        List<WireParameter> both = List.of(new WireParameter("n", ParameterType.INT32, WireParameter.IN_OUT, 2));
        Function<String, CallBlock> around = sql -> PlSqlBlocks.around(ParsedSql.parseNamed(sql, Syntax.ORACLE), both);

        assertThat(around.apply("delete from t returning id + 1 into :n -- gone")
                        .sql())
                .isEqualTo("BEGIN delete from t returning id + 1 into :n; :sluice_count := SQL%ROWCOUNT; END;");
        assertThat(around.apply("begin :n := :n + 1; end;").sql())
                .isEqualTo(
                        "DECLARE sluice_0 NUMBER := :sluice_in_0; PROCEDURE sluice_body IS BEGIN begin sluice_0 := sluice_0 + 1; end; END; BEGIN sluice_body; :n := sluice_0; END;");
        assertThat(around.apply("begin p(:n); end;")).isNull();
    }

    /** Here ojdbc has none of its optional XML jars. */
    @Test
    void xmlWithoutItsJarsIsAnErrorOfThatValue() throws SQLException {
        JdbcColumn column =
                oracle(23).column(fake(ResultSetMetaData.class, Map.of("getColumnType", OracleTypes.SQLXML)), 1);
        ResultSet rows = (ResultSet) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ResultSet.class}, (proxy, method, arguments) -> {
                    throw new NoClassDefFoundError("oracle/xdb/XMLType");
                });

        assertThatThrownBy(() -> column.value(rows, 1))
                .isInstanceOf(SQLException.class)
                .hasMessageContaining("xdb.jar");
    }
}
