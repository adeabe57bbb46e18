package io.sluice.conformance;

import static io.sluice.conformance.Subject.Feature.DDL_COMMITS;
import static io.sluice.conformance.Subject.Feature.SAVEPOINTS;
import static io.sluice.conformance.Subject.Feature.SESSION_ZONE;
import static io.sluice.conformance.Subject.Feature.STREAMS;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.Readable;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.sluice.codec.NamedType;
import io.sluice.codec.SluiceType;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import java.math.BigDecimal;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.OffsetDateTime;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/** It needs Oracle 23 or later, and a JDBC URL with the login of a user who may create tables, types and procedures. */
@EnabledIfEnvironmentVariable(named = "SLUICE_ORACLE_JDBC_URL", matches = ".+")
class OracleConformanceTest implements Conformance {
    static final Subject DB = new Subject("oracle", SAVEPOINTS, DDL_COMMITS, SESSION_ZONE, STREAMS) {
        @Override
        public String jdbcUrl() {
            return System.getenv("SLUICE_ORACLE_JDBC_URL");
        }

        @Override
        public java.sql.Connection jdbc() throws SQLException {
            return Guards.closing(DriverManager.getConnection(jdbcUrl()));
        }

        @Override
        public String withLogin(String url) {
            return url;
        }

        @Override
        protected String translate(String sql) {
            return sql.replace("bigint", "number(19)").replaceAll("\\btime\\)", "timestamp)");
        }

        /** One CONNECT BY would hold all of its levels in memory. */
        @Override
        public String numbers(long count) {
            String thousand = "(select 1 from dual connect by level <= 1000)";
            return "select rownum x from " + String.join(", ", Collections.nCopies(5, thousand)) + " where rownum <= "
                    + count;
        }

        @Override
        public String endless() {
            return "select count(*) from (" + numbers(9_000_000_000_000L) + ") n where mod(x, 7) = 9";
        }

        @Override
        public String bytes() {
            return "raw(99)";
        }

        @Override
        public String repeat(String length) {
            return "rpad(to_clob('x'), " + length + ", 'x')";
        }

        @Override
        public String setZone() {
            return "alter session set time_zone = '+05:00'";
        }

        @Override
        public List<Column> moreTypes() {
            return List.of(
                    Column.decimals("number(38, 9)", 38, 9),
                    Column.floats("binary_float"),
                    Column.doubles("binary_double", Double.NaN, Double.MAX_VALUE),
                    Column.instants("timestamp(6) with time zone", OffsetDateTime.parse("2020-01-01T00:00+14:00")));
        }
    };

    @Override
    public Subject db() {
        return DB;
    }

    private Readable call(String block, Object... parameters) {
        return done(execute(open(), block, parameters)
                .concatMap(result -> result.map(values -> values))
                .next());
    }

    @Test
    void aMarkerThatOccursTwiceReturnsItsLastValue() {
        assertThat(call("begin :n := :n + 1; :n := :n * 2; end;", Parameters.inOut(2))
                        .get(0, Integer.class))
                .isEqualTo(6);
    }

    @Test
    void returningIntoTakesExpressionsAndUndoesAWriteOfSeveralRows() {
        String table = DB.newTable();
        DB.straight("insert into " + table + " values (1), (2), (3)");

        assertThat(call(
                                "delete from " + table + " where id = 3 returning id * 2 into :n",
                                Parameters.out(Integer.class))
                        .get(0))
                .isEqualTo(6);
        assertThatThrownBy(() -> call("delete from " + table + " returning id into :n", Parameters.out(Integer.class)))
                .hasMessageContaining("ORA-");
        assertThat(DB.committed(table)).containsExactly(1, 2);
    }

    @Test
    void aRefCursorAndImplicitResultsAreRead() {
        Result cursor = call("begin open :c for select 7 from dual; end;", Parameters.out(SluiceType.REF_CURSOR))
                .get(0, Result.class);

        assertThat(all(cursor.map(row -> row.get(0, Integer.class)))).containsExactly(7);
        assertThat(all(longs(
                        open(),
                        "declare c sys_refcursor; begin :n := 1; open c for select 7 from dual; dbms_sql.return_result(c); end;",
                        Parameters.out(Long.class))))
                .containsExactly(1L, 7L);
    }

    @Test
    void arraysObjectsAndVectorsComeBack() {
        String name = Databases.uniqueName().toUpperCase(Locale.ROOT);
        DB.straight("create type " + name + " as object (x number, y varchar2(9))");

        Row row = row(
                open(),
                "select ?, ?, ? from dual",
                Parameters.in(NamedType.array("SYS.ODCINUMBERLIST"), new int[] {1, 2}),
                Parameters.in(NamedType.object(name), List.of(1, "a")),
                new float[] {1, 2});

        assertThat(row.get(0, int[].class)).containsExactly(1, 2);
        assertThat(row.get(1, Map.class)).isEqualTo(Map.of("X", BigDecimal.ONE, "Y", "a"));
        assertThat(row.get(2, float[].class)).containsExactly(1, 2);
    }

    @Test
    void aRoutineThatDoesNotCompileIsAWarning() {
        assertThat(OnSubject.messagesOf(
                        open(), "create procedure " + Databases.uniqueName() + " as begin nonsense; end;"))
                .isNotEmpty();
    }

    @Test
    void theApplicationsNameIsInTheSessionView() {
        assertThat(row(
                                connect(DB.url() + "&applicationName=shop"),
                                "select sys_context('userenv', 'module') || sys_context('userenv', 'client_program_name') from dual")
                        .get(0))
                .isEqualTo("shopshop");
    }
}
