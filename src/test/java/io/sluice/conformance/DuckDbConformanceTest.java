package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.conformance.Subject.Feature.BEGIN_BY_SQL;
import static io.sluice.conformance.Subject.Feature.FAILURE_ABORTS;
import static io.sluice.conformance.Subject.Feature.SCHEMAS;
import static io.sluice.conformance.Subject.Feature.SESSION_ZONE;
import static io.sluice.conformance.Subject.Feature.STREAMS;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.Row;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import java.math.BigDecimal;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.List;
import org.junit.jupiter.api.Test;

class DuckDbConformanceTest implements Conformance {
    static final Subject DB = new Subject("duckdb", BEGIN_BY_SQL, FAILURE_ABORTS, SESSION_ZONE, SCHEMAS, STREAMS) {
        @Override
        public String jdbcUrl() {
            return "jdbc:duckdb::memory:conformance;jdbc_pin_db=true";
        }

        @Override
        public java.sql.Connection jdbc() throws SQLException {
            return Guards.closing(DriverManager.getConnection(jdbcUrl()));
        }

        @Override
        public List<Column> moreTypes() {
            return Column.withIntegers(
                    Column.of("tinyint", random -> (byte) random.nextInt(), Byte.MIN_VALUE, Byte.MAX_VALUE),
                    Column.floats("float"),
                    Column.doubles("double", Double.NaN, Double.POSITIVE_INFINITY),
                    Column.decimals("decimal(38, 9)", 38, 9),
                    Column.dates(LocalDate.MIN, LocalDate.MAX, LocalDate.of(-43, 3, 15), LocalDate.of(1582, 10, 10)),
                    Column.timestamps(
                            "timestamp", LocalDateTime.MIN, LocalDateTime.MAX, LocalDateTime.of(0, 1, 1, 1, 1)),
                    Column.instants("timestamptz", OffsetDateTime.MIN, OffsetDateTime.MAX),
                    Column.times("time"),
                    Column.zonedTimes("timetz"),
                    Column.uuids());
        }

        @Override
        public String arrayOf(String element) {
            return element + "[]";
        }

        @Override
        public List<String> largeTypes() {
            return List.of("blob", "text");
        }

        @Override
        public String numbers(long count) {
            return "select generate_series as x from generate_series(1, " + count + ")";
        }

        @Override
        public String identity() {
            String sequence = Databases.uniqueName();
            straight("create sequence " + sequence);
            return "int default nextval('" + sequence + "') primary key";
        }

        @Override
        public String instant() {
            return "timestamptz";
        }

        @Override
        public String bytes() {
            return "blob";
        }

        @Override
        public String failureWhere(String condition) {
            return "case when " + condition + " then error('no') else 1 end";
        }

        @Override
        public List<Integer> fetchSizesThatDiffer() {
            return List.of();
        }

        @Override
        public String setZone() {
            return "set timezone = 'Etc/GMT-5'";
        }

        @Override
        public List<String> setting() {
            return List.of("max_expression_depth", "1234", "select current_setting('max_expression_depth')");
        }
    };

    @Override
    public Subject db() {
        return DB;
    }

    @Test
    void aResetReturnsToTheConnectionsZone() {
        Connection connection = connect(DB.url() + "&timeZone=Asia/Tokyo");
        update(connection, "set timezone = 'UTC'; reset timezone");
        assertThat(row(connection, "select current_setting('TimeZone')").get(0)).isEqualTo("Asia/Tokyo");
    }

    @Test
    void itsOwnTypesArriveUnchanged() {
        Row row = row(
                open(),
                "select 170141183460469231731687303715884105727::hugeint, 18446744073709551615::ubigint, 1.1::float, $old::date, {a:1}",
                LocalDate.of(1500, 3, 1));
        assertThat(List.of(row.get(0), row.get(1), row.get(2), row.get(3, LocalDate.class)))
                .containsExactly(
                        new BigDecimal("170141183460469231731687303715884105727"),
                        new BigDecimal("18446744073709551615"),
                        1.1f,
                        LocalDate.of(1500, 3, 1));
    }

    @Test
    void aConflictIsARollback() {
        String table = DB.newTable("id int primary key, n int");
        Connection first = open();
        insert(first, table, 1);
        update(first, "begin; update " + table + " set n = 1");
        assertThat(failureOf(open(), "update " + table + " set n = 2")).isInstanceOf(R2dbcRollbackException.class);
    }

    @Test
    void nanosecondsAndStructsInAListAreKept() {
        Row row = row(
                connect(DB.nativeUrl()),
                "select timestamp_ns '2020-01-01 00:00:00.123456789' = ?, [{'a': 'x, b=y'}]",
                LocalDateTime.parse("2020-01-01T00:00:00.123456789"));

        assertThat(row.get(0)).isEqualTo(true);
        assertThat(row.get(1, String.class)).contains("x, b=y");
    }
}
