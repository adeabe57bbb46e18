package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.Subject.Feature.BEGIN_BY_SQL;
import static io.sluice.conformance.Subject.Feature.SAVEPOINTS;
import static io.sluice.conformance.Subject.Feature.STREAMS;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.Row;
import io.sluice.testing.Logs;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SqliteConformanceTest implements Conformance {
    static final Subject DB = new Sqlite();

    private static final class Sqlite extends Subject {
        private final Path file = temporaryFile("tests.db");
        private Subject twin;

        Sqlite() {
            super("sqlite", BEGIN_BY_SQL, SAVEPOINTS, STREAMS);
        }

        @Override
        public String jdbcUrl() {
            return "jdbc:sqlite:" + file + "?journal_mode=wal&synchronous=off";
        }

        @Override
        public List<Column> moreTypes() {
            return List.of(
                    Column.longs("integer"),
                    Column.doubles("real", Double.MIN_VALUE, Double.POSITIVE_INFINITY),
                    Column.dates(LocalDate.of(1, 1, 1)));
        }

        @Override
        public List<String> largeTypes() {
            return List.of("blob", "text");
        }

        @Override
        public String numbers(long count) {
            return "select x from (with recursive n(x) as (select 1 union all select x + 1 from n where x < " + count
                    + ") select x from n)";
        }

        @Override
        public String identity() {
            return "integer primary key";
        }

        @Override
        public String instant() {
            return "timestamp";
        }

        @Override
        public String repeat(String length) {
            return "printf('%.*c', " + length + ", 'x')";
        }

        @Override
        public String failureWhere(String condition) {
            return "abs(-9223372036854775807 - (" + condition + "))";
        }

        @Override
        public List<String> setting() {
            return List.of("cache_size", "1234", "pragma cache_size");
        }

        /** A file has one writer at a time. */
        @Override
        public Subject twin() {
            twin = twin != null ? twin : new Sqlite();
            return twin;
        }
    }

    @Override
    public Subject db() {
        return DB;
    }

    @Test
    void eachValueHasItsOwnType() {
        String table = DB.newTable("id integer primary key, a int, b real, c text, d, e boolean, f date");
        DB.straight(
                "insert into " + table
                        + " values (1, 1, 1.5, 't', null, 1, '2024-02-29'), (2, 'one', 'x', x'00', 9007199254740993, 5, 17), (3, 1e300, 9e999, 2, 2.5, 'y', 'soon')");
        List<Row> rows = all(rows(open(), "select a, b, c, d, e, f from " + table));
        assertThat(rows.stream()
                        .map(row -> IntStream.range(0, 6).mapToObj(row::get).toList()))
                .containsExactly(
                        Arrays.asList(BigDecimal.ONE, 1.5, "t", null, true, LocalDateTime.of(2024, 2, 29, 0, 0)),
                        List.of(
                                "one",
                                "x",
                                ByteBuffer.wrap(new byte[1]),
                                new BigDecimal("9007199254740993"),
                                new BigDecimal(5),
                                new BigDecimal(17)),
                        List.of(1e300, Double.POSITIVE_INFINITY, "2", new BigDecimal("2.5"), "y", "soon"));
        assertThat(rows.get(0).get("f", String.class)).isEqualTo("2024-02-29");
    }

    @Test
    void aClientWithoutTaggedRowsIsToldOfAValueThatDoesNotFit() {
        assertFails(rows(connect(DB.url().replace("oconnector", "obridge")), "select 1 as odd union all select 'one'"))
                .hasMessageContaining("Column odd");
    }

    @Test
    void aTriggerAndWhatFollowsItRun() {
        String table = DB.newTable();
        update(
                open(),
                "create trigger " + table + "_t after insert on [" + table + "] when new.id > 0 begin insert into "
                        + table + " values (-new.id); end; insert into " + table + " values (?1)",
                5);
        assertThat(DB.committed(table)).containsExactly(-5, 5);
    }

    @Test
    void aConflictThatRollsBackFailsTheCommit() {
        String table = DB.newTable();
        Connection connection = open();
        update(connection, "begin; insert into " + table + " values (1)");
        failureOf(connection, "insert or rollback into " + table + " values (1)");
        assertThat(connection.isAutoCommit()).isTrue();
        assertFails(connection.commitTransaction()).isInstanceOf(R2dbcRollbackException.class);
    }

    @Test
    void aWriteWhoseCommitFailsReturnsNoRow() {
        String table = DB.newTable("id int references " + DB.newTable() + " deferrable initially deferred");
        Connection connection = connect(DB.url() + "&options=foreign_keys=on");
        assertFails(rows(connection, "insert into " + table + " values (1) returning id")
                        .next())
                .isInstanceOf(R2dbcDataIntegrityViolationException.class);
        assertThat(connection.isAutoCommit()).isTrue();
    }

    @Test
    void whatSqliteLacksIsNamed() {
        Logs logs = Logs.of("io.sluice.configuration");
        Connection connection = connect(DB.url() + "&timeZone=Europe/Paris&applicationName=shop");
        assertThat(logs.lines())
                .hasSize(2)
                .anyMatch(line -> line.contains("timeZone"))
                .anyMatch(line -> line.contains("applicationName"));
        assertFails(rows(connection, "select ?", Double.NaN)).hasMessageContaining("NaN");
    }

    @Test
    void anExplainedTriggerIsOneStatement() {
        String table = db().newTable();
        update(open(), "insert into " + table + " values (1)");
        update(
                open(),
                "explain create trigger t_" + table + " after update on " + table + " begin select 1; delete from "
                        + table + "; end");
        assertThat(db().committed(table)).containsExactly(1);
    }
}
