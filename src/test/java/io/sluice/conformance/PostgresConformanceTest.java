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
