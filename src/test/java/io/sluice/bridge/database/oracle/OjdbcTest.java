package io.sluice.bridge.database.oracle;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.unhex;
import static io.sluice.testing.Queries.upTo;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Parameter;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.bridge.Bridge;
import io.sluice.bridge.database.oracle.OfflineOracle.Trip;
import io.sluice.bridge.database.oracle.Table.Column;
import io.sluice.codec.NamedType;
import io.sluice.testing.DisguisedDriver;
import io.sluice.testing.Guards;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import oracle.jdbc.OracleBfile;
import oracle.jdbc.OracleTypes;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

/** The driver and the bridge, with ojdbc's own statements as the judge of what Oracle would get. */
class OjdbcTest {
    private static final Column CURSOR = new Column("C", OracleTypes.CURSOR, "REFCURSOR");

    private OfflineOracle database;

    private Connection connection;

    @TempDir
    Path jars;

    @BeforeEach
    void start() throws IOException {
        start(23);
    }

    private void start(int version) throws IOException {
        database = new OfflineOracle(version);
        String url = OfflineDriver.PREFIX + UUID.randomUUID();
        OfflineOracle.BY_URL.put(url, database);
        Path driver = DisguisedDriver.jarIn(Files.createTempDirectory(jars, "driver"), OfflineDriver.class);
        Bridge bridge = Guards.closing(
                Bridge.builder().driverPath(driver).target("ora", url).start());
        connection = connect("r2dbc:oconnector:oracle://u:p@127.0.0.1:" + bridge.port() + "/ora");
        database.trips.clear();
    }

    private List<String> sent() {
        return database.trips.stream()
                .map(Trip::sql)
                .filter(sql -> !sql.contains("SESSIONTIMEZONE"))
                .toList();
    }

    private Object returned(String sql, Object... values) {
        return all(execute(connection, sql, values)
                        .concatMap(result -> result.map(out -> Optional.ofNullable(out.get(0)))))
                .get(0)
                .orElse(null);
    }

    @Test
    void aBlockArrivesWhole() {
        database.script = (sql, answer) -> answer.returned.put(1, BigDecimal.valueOf(101));

        assertThat(returned("begin :o := :i + 100; end;", Parameters.out(Integer.class), 1))
                .isEqualTo(101);
        update(connection, "begin \"APP\".\"P\"(:a); end;\n/\n", 1);

        assertThat(sent()).containsExactly("begin :1 := :2 + 100; end;", "begin \"APP\".\"P\"(:1 ); end;");
    }

    @ParameterizedTest
    @ValueSource(strings = {"begin p; end;", "begin p(:in); end;", "call p(:in)", "begin p(:out); end;"})
    void implicitResultsArrive(String sql) {
        database.script = (any, answer) -> answer.results.addAll(
                List.of(Table.of(Column.NUMBER, BigDecimal.ONE), Table.of(Column.NUMBER, BigDecimal.TEN)));
        Object[] values = sql.contains(":out")
                ? new Object[] {Parameters.out(Long.class)}
                : sql.contains(":in") ? new Object[] {1} : new Object[0];

        for (int run = 0; run < 2; run++) {
            assertThat(all(execute(connection, sql, values)
                            .concatMap(result -> result.filter(Result.RowSegment.class::isInstance)
                                    .map(row -> row.get(0, Long.class)))))
                    .containsExactly(1L, 10L);
        }
    }

    static Stream<Object> everyTypeGoesInEveryDirection() {
        return Stream.of(
                "a",
                (short) 1,
                1,
                1L,
                BigDecimal.TEN,
                1.5,
                1.5f,
                Double.NaN,
                true,
                ByteBuffer.allocate(2),
                new UUID(1, 2),
                LocalDate.of(2024, 2, 29),
                LocalTime.NOON,
                OffsetTime.parse("12:00+01:00"),
                LocalDateTime.parse("2024-02-29T01:02"),
                OffsetDateTime.parse("2024-02-29T01:02+01:00"),
                Duration.ofHours(26),
                Period.ofMonths(14),
                new float[] {1},
                new double[] {1},
                Parameters.in(R2dbcType.CLOB, "a"),
                Parameters.in(R2dbcType.NCLOB, "a"),
                Parameters.in(R2dbcType.CLOB, ""),
                Parameters.in(R2dbcType.NCLOB, ""),
                Parameters.in(R2dbcType.BLOB, ByteBuffer.allocate(2)),
                Parameters.in(R2dbcType.NVARCHAR, "a"),
                Parameters.in(R2dbcType.CHAR, "a"));
    }

    @ParameterizedTest
    @MethodSource
    void everyTypeGoesInEveryDirection(Object given) throws IOException {
        Parameter in = given instanceof Parameter typed
                ? typed
                : given instanceof ByteBuffer ? Parameters.in(R2dbcType.VARBINARY, given) : Parameters.in(given);
        for (int version : given.equals(true) ? List.of(19, 23) : List.of(23)) {
            start(version);
            for (Parameter parameter : List.of(
                    in,
                    Parameters.in(in.getType()),
                    Parameters.out(in.getType()),
                    Parameters.inOut(in.getType(), in.getValue()),
                    Parameters.inOut(in.getType()))) {
                update(connection, "begin p(:a); end;", parameter);
            }

            assertThat(sent()).hasSize(5);
            assertThat(database.lobs.held).isEmpty();
        }
    }

    @Test
    void anEmptyLobIsNoNull() {
        update(connection, "insert into t values (:a, :b)", Blob.from(Mono.empty()), Clob.from(Mono.empty()));

        assertThat(database.trips.get(0).binders()).containsExactly("BlobBinder", "ClobBinder");
        assertThat(database.lobs.held).isEmpty();
    }

    @Test
    void aReturnedVectorIsRead() {
        database.script = (sql, answer) -> answer.returned.put(1, new float[] {1.5f});

        assertThat(returned("begin p(:v); end;", Parameters.out(float[].class))).isEqualTo(new Float[] {1.5f});
    }

    @Test
    void thePartsOfAnObjectAreConvertedBothWays() {
        database.types.put("DAYS", List.of(new Column("", Types.TIMESTAMP, "DATE")));
        database.types.put("INNER", List.of(new Column("SPAN", OracleTypes.INTERVALDS, "INTERVAL")));
        database.types.put(
                "T",
                List.of(
                        new Column("DAYS", Types.ARRAY, "DAYS"),
                        new Column("AT", Types.TIMESTAMP, "TIMESTAMP"),
                        new Column("ZONED", OracleTypes.TIMESTAMPTZ, "TIMESTAMPTZ"),
                        new Column("LOCAL", OracleTypes.TIMESTAMPLTZ, "TIMESTAMPLTZ"),
                        new Column("AGE", OracleTypes.INTERVALYM, "INTERVAL"),
                        new Column("ID", Types.VARBINARY, "RAW"),
                        new Column("TEXT", Types.CLOB, "CLOB"),
                        new Column("DATA", Types.BLOB, "BLOB"),
                        new Column("INNER", Types.STRUCT, "INNER")));
        // This time is one that clocks in Europe skip.
        LocalDateTime time = LocalDateTime.parse("2024-03-31T02:30:00.5");
        OffsetDateTime zoned = OffsetDateTime.parse("2024-02-29T01:02+05:30");
        String text = "é".repeat(300_000);
        database.script =
                (sql, answer) -> answer.results.add(Table.of(new Column("T", Types.STRUCT, "T"), database.made));

        Map<?, ?> back = row(
                        connection,
                        "select :t from dual",
                        Parameters.in(
                                NamedType.object("T"),
                                Map.of(
                                        "days",
                                        List.of(LocalDate.of(2024, 2, 29)),
                                        "at",
                                        time,
                                        "zoned",
                                        zoned,
                                        "local",
                                        zoned,
                                        "age",
                                        Period.ofMonths(14),
                                        "id",
                                        new UUID(1, 2),
                                        "text",
                                        Clob.from(Mono.just(text)),
                                        "data",
                                        Blob.from(Mono.just(ByteBuffer.allocate(3))),
                                        "inner",
                                        Map.of("SPAN", Duration.ofHours(26)))))
                .get(0, Map.class);

        assertThat(new ArrayList<Object>(back.values()))
                .containsExactly(
                        List.of(LocalDateTime.parse("2024-02-29T00:00")),
                        time,
                        zoned,
                        zoned.withOffsetSameInstant(ZoneOffset.UTC),
                        Period.of(1, 2, 0),
                        ByteBuffer.wrap(unhex("0000000000000001 0000000000000002")),
                        text,
                        ByteBuffer.allocate(3),
                        Map.of("SPAN", Duration.ofHours(26)));
        assertThat(database.lobs.held).isEmpty();
    }

    @Test
    void aMapMustHaveTheObjectsAttributes() {
        database.types.put("T", List.of(Column.NUMBER));

        assertFails(countsOf(execute(connection, "call p(:t)", Parameters.in(NamedType.object("T"), Map.of("m", 1)))))
                .hasMessageContaining("attribute N");
        assertFails(countsOf(execute(
                        connection, "call p(:t)", Parameters.in(NamedType.object("T"), Map.of("n", 1, "m", 1)))))
                .hasMessageContaining("no attribute m");
        assertThat(sent()).isEmpty();
    }

    @Test
    void aRepeatedMarkerStaysOneForGroupBy() {
        database.script = (sql, answer) -> answer.results.add(Table.of(Column.NUMBER));

        all(rows(connection, "select trunc(d, :f), count(*) from t where a = :level group by trunc(d, :f)", "MM", 1));

        assertThat(sent())
                .containsExactly("select trunc(d, :p1), count(*) from t where a = :p2 group by trunc(d, :p1)");
        assertThat(database.trips.get(0).binders()).containsExactly("StringBinder", "IntBinder", "StringBinder");
    }

    @ParameterizedTest
    @ValueSource(strings = {"select cursor(select n from u) from t", "select f from t"})
    void cursorsInRowsStayWithinOraclesLimit(String query) {
        for (int cached = 0; cached < 40; cached++) {
            update(connection, "delete from t where a = " + cached);
        }
        database.script = (sql, answer) -> answer.results.add(Table.of(
                CURSOR,
                LongStream.rangeClosed(1, 5000)
                        .mapToObj(row -> Table.of(
                                Column.NUMBER,
                                LongStream.rangeClosed(1, row == 7 ? 30_000 : row % 3)
                                        .mapToObj(BigDecimal::valueOf)
                                        .toArray()))
                        .toArray()));

        List<Result> cursors = all(rows(connection, query).map(row -> row.get(0, Result.class)));

        for (int row = 1; row <= 5000; row++) {
            assertThat(all(cursors.get(row - 1).map(inner -> inner.get(0, Long.class))))
                    .isEqualTo(upTo(row == 7 ? 30_000 : row % 3));
        }
        assertThat(database.mostOpenCursors.get()).isBetween(33, 50);
    }

    @ParameterizedTest
    @ValueSource(ints = {2396, 2399, 1089})
    void aSessionThatOracleHasEndedEnds(int code) {
        database.script = (sql, answer) -> {
            throw new SQLException("ORA-0" + code + ": gone", "61000", code);
        };

        assertFails(rows(connection, "select 1 from dual"))
                .isInstanceOf(R2dbcNonTransientResourceException.class)
                .hasMessageContaining("" + code);
        assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"delete from t", "merge into t using u on (1 = 1) when matched then update set a = 1"})
    void keysThatTheDriverCannotFetchAreRefusedBeforeTheWrite(String write) {
        assertFails(rowsOf(connection
                        .createStatement(write)
                        .returnGeneratedValues("id")
                        .execute()))
                .hasMessageContaining("RETURNING");
        assertThat(sent()).doesNotContain(write);
    }

    @Test
    void returningInsideAFunctionLeavesBindingSetsAllOrNothing() {
        all(countsOf(connection
                .createStatement("insert into t values (json_object('a' value :a returning clob))")
                .bind(0, 1)
                .add()
                .bind(0, 2)
                .execute()));

        assertThat(database.trips).noneMatch(Trip::autoCommit);
        assertThat(sent()).endsWith("doCommit").containsOnlyOnce("doCommit");
    }

    @Test
    void aRepeatedOutMarkerInALabelledBlockHasItsLastValue() {
        update(connection, "<<l>> begin :n := 1; :n := 2; end l;", Parameters.out(Integer.class));

        assertThat(sent().get(0))
                .contains("<<l>> begin sluice_0 := 1; sluice_0 := 2; end l;")
                .containsOnlyOnce(":1");
    }

    @Test
    void theReportedIsolationLevelFollowsSql() {
        update(connection, "alter session set isolation_level = serializable");
        assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.SERIALIZABLE);

        done(connection.beginTransaction());
        update(connection, "set transaction isolation level read committed");
        assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.READ_COMMITTED);

        update(connection, "create table t (a number)");
        assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.SERIALIZABLE);
    }

    @Test
    void aTransactionsLevelOutlastsDdl() {
        done(connection.beginTransaction(IsolationLevel.SERIALIZABLE));
        update(connection, "create table t (a number)");
        done(connection.commitTransaction());

        assertThat(sent())
                .containsSubsequence(
                        "ALTER SESSION SET ISOLATION_LEVEL = SERIALIZABLE",
                        "create table t (a number)",
                        "doCommit",
                        "ALTER SESSION SET ISOLATION_LEVEL = READ COMMITTED");
        assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.READ_COMMITTED);
    }

    @Test
    void aBfileIsOpenWhileItIsRead() {
        List<String> calls = new CopyOnWriteArrayList<>();
        OracleBfile file = Internals.fake(OracleBfile.class, (method, arguments) -> {
            calls.add(method);
            return method.equals("length")
                    ? (Object) 2L
                    : method.equals("getBinaryStream") ? new ByteArrayInputStream(unhex("cafe")) : null;
        });
        database.script =
                (sql, answer) -> answer.results.add(Table.of(new Column("F", OracleTypes.BFILE, "BFILE"), file));

        assertThat(row(connection, "select f from t").get(0, byte[].class)).isEqualTo(unhex("cafe"));
        assertThat(calls).containsSubsequence("openFile", "getBinaryStream", "closeFile");
    }
}
