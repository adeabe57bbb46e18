package io.sluice.conformance;

import static io.sluice.conformance.Subject.Feature.BEGIN_BY_SQL;
import static io.sluice.conformance.Subject.Feature.FAILURE_ABORTS;
import static io.sluice.conformance.Subject.Feature.ROW_LOCKS;
import static io.sluice.conformance.Subject.Feature.SAVEPOINTS;
import static io.sluice.conformance.Subject.Feature.SCHEMAS;
import static io.sluice.conformance.Subject.Feature.SESSION_ZONE;
import static io.sluice.conformance.Subject.Feature.STREAMS;

import io.sluice.testing.Databases;
import java.util.List;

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
}
