package io.sluice.conformance;

import static io.sluice.conformance.Subject.Feature.BEGIN_BY_SQL;
import static io.sluice.conformance.Subject.Feature.FAILURE_ABORTS;
import static io.sluice.conformance.Subject.Feature.ROW_LOCKS;
import static io.sluice.conformance.Subject.Feature.SAVEPOINTS;
import static io.sluice.conformance.Subject.Feature.SCHEMAS;
import static io.sluice.conformance.Subject.Feature.SESSION_ZONE;
import static io.sluice.conformance.Subject.Feature.STREAMS;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcRollbackException;
import io.sluice.testing.Databases;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.List;
import org.junit.jupiter.api.Test;

class PostgresConformanceTest implements Conformance {
    static final Subject DB =
            new Subject(
                    "postgresql", BEGIN_BY_SQL, SAVEPOINTS, FAILURE_ABORTS, SESSION_ZONE, SCHEMAS, STREAMS, ROW_LOCKS) {
                @Override
                public String jdbcUrl() {
                    return Databases.postgresUrl();
                }

                @Override
                public List<Column> moreTypes() {
                    return Column.withIntegers(
                            Column.floats("real"),
                            Column.doubles("float8", Double.NaN, Double.MIN_VALUE, Double.POSITIVE_INFINITY, -0.0),
                            Column.of(
                                    "numeric",
                                    random -> BigDecimal.valueOf(random.nextInt(999) * 10L, random.nextInt(9)),
                                    new BigDecimal("7.50"),
                                    BigDecimal.TEN.pow(400),
                                    BigDecimal.valueOf(10, 400)),
                            Column.dates(
                                    LocalDate.MIN,
                                    LocalDate.MAX,
                                    LocalDate.of(-43, 3, 15),
                                    LocalDate.of(5_874_897, 12, 31),
                                    LocalDate.of(1582, 10, 10)),
                            Column.timestamps(
                                    "timestamp",
                                    LocalDateTime.MIN,
                                    LocalDateTime.MAX,
                                    LocalDateTime.of(294_276, 12, 31, 1, 2),
                                    LocalDateTime.of(0, 1, 1, 1, 1)),
                            Column.instants(
                                    "timestamptz",
                                    OffsetDateTime.MIN,
                                    OffsetDateTime.MAX,
                                    OffsetDateTime.parse("-0043-03-15T12:00Z")),
                            Column.times("time"),
                            Column.zonedTimes("timetz"),
                            Column.uuids(),
                            Column.of("text", random -> "t", ""));
                }

                @Override
                public String arrayOf(String element) {
                    return element + "[]";
                }

                @Override
                public List<String> largeTypes() {
                    return List.of("bytea", "text");
                }

                @Override
                public String numbers(long count) {
                    return "select generate_series(1, " + count + ") x";
                }

                @Override
                public List<Integer> fetchSizesThatDiffer() {
                    return List.of(0, 1);
                }

                @Override
                public String bytes() {
                    return "bytea";
                }

                @Override
                public String setZone() {
                    return "set time zone 5";
                }

                @Override
                public List<String> setting() {
                    return List.of("work_mem", "7MB", "show work_mem");
                }
            };

    @Override
    public Subject db() {
        return DB;
    }

    @Test
    void anEncodingSetByAFunctionWritesNothingGarbled() {
        String table = db().newTable("id int, s text");

        assertFails(rows(
                        open(),
                        "select set_config('client_encoding', 'LATIN1', false); insert into " + table
                                + " values (1, 'é')"))
                .hasMessageContaining("put back");
        assertThat(db().committed(table)).isEmpty();
    }

    @Test
    void aWriteIsNotShownBeforeALaterQueryOfItsTextUndoesIt() {
        String table = db().newTable();

        assertFails(rows(
                                open(),
                                "insert into " + table
                                        + " values (1) returning id; select 1 / (50 - n) from generate_series(1, 99) n")
                        .take(1))
                .hasMessageContaining("division");
    }

    @Test
    void aRefusedCommitStillChains() {
        String table = db().newTable();
        Connection connection = open();
        done(connection.beginTransaction());
        OnSubject.failureOf(connection, "select 1 / 0");

        assertThat(OnSubject.failureOf(connection, "commit and chain")).isInstanceOf(R2dbcRollbackException.class);
        OnSubject.insert(connection, table, 1);
        done(connection.rollbackTransaction());
        assertThat(db().committed(table)).isEmpty();
    }
}
