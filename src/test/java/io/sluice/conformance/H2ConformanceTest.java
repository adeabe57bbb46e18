package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.conformance.Subject.Feature.BEGIN_BY_SQL;
import static io.sluice.conformance.Subject.Feature.DDL_COMMITS;
import static io.sluice.conformance.Subject.Feature.ROW_LOCKS;
import static io.sluice.conformance.Subject.Feature.SAVEPOINTS;
import static io.sluice.conformance.Subject.Feature.SCHEMAS;
import static io.sluice.conformance.Subject.Feature.SESSION_ZONE;
import static io.sluice.conformance.Subject.Feature.STREAMS;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.ValidationDepth;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.subscriber.TestSubscriber;

class H2ConformanceTest implements Conformance {
    static final Subject DB =
            new Subject("h2", BEGIN_BY_SQL, SAVEPOINTS, DDL_COMMITS, SESSION_ZONE, SCHEMAS, STREAMS, ROW_LOCKS) {
                @Override
                public String jdbcUrl() {
                    return "jdbc:h2:mem:conformance;DB_CLOSE_DELAY=-1";
                }

                @Override
                public List<Column> moreTypes() {
                    return Column.withIntegers(
                            Column.of("tinyint", random -> (byte) random.nextInt(), Byte.MIN_VALUE, Byte.MAX_VALUE),
                            Column.floats("real"),
                            Column.doubles("double", Double.NaN, Double.MIN_VALUE, Double.POSITIVE_INFINITY),
                            Column.decimals("numeric(500, 200)", 500, 200),
                            Column.dates(LocalDate.MIN, LocalDate.MAX, LocalDate.of(1582, 10, 10)),
                            Column.timestamps("timestamp(9)", LocalDateTime.MIN, LocalDateTime.MAX),
                            Column.instants(
                                    "timestamp(9) with time zone",
                                    OffsetDateTime.parse("2020-01-01T00:00+18:00"),
                                    OffsetDateTime.parse("1890-01-01T00:00+00:19:32")),
                            Column.times("time(6)"),
                            Column.zonedTimes("time(6) with time zone"),
                            Column.uuids(),
                            Column.of(
                                    "interval day(9) to second(9)",
                                    random -> Duration.ofNanos(random.nextLong()),
                                    Duration.ZERO,
                                    Duration.ofNanos(-1)));
                }

                @Override
                public String arrayOf(String element) {
                    return element + " array";
                }

                @Override
                public String numbers(long count) {
                    return "select x from system_range(1, " + count + ")";
                }

                /** Its REPEAT appends one copy at a time. */
                @Override
                public String repeat(String length) {
                    return "space(" + length + ")";
                }

                @Override
                public List<String> setting() {
                    return List.of("lock_timeout", "1234", "call lock_timeout()");
                }
            };

    @Override
    public Subject db() {
        return DB;
    }

    @Test
    void autoCommitThatSqlHasSwitchedOffCanBeSwitchedOn() {
        Connection connection = open();
        String table = DB.newTable();
        update(connection, "set autocommit off");
        insert(connection, table, 1);
        done(connection.rollbackTransaction());
        assertThat(connection.isAutoCommit()).isFalse();
        insert(connection, table, 2);
        done(connection.setAutoCommit(true));
        insert(connection, table, 3);
        assertThat(DB.committed(table)).containsExactly(2, 3);
    }

    @Test
    void theIsolationLevelIsTheSessions() {
        Connection connection = open();
        update(connection, "set session characteristics as transaction isolation level serializable");
        assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.SERIALIZABLE);
        String level = "select isolation_level from information_schema.sessions where session_id = session_id()";
        done(connection.beginTransaction(IsolationLevel.READ_COMMITTED));
        assertThat(row(connection, level).get(0)).isEqualTo("READ COMMITTED");
        done(connection.commitTransaction());
        assertThat(row(connection, level).get(0)).isEqualTo("SERIALIZABLE");
    }

    @Test
    void theLocalZoneIsTheConnections() {
        Connection connection = connect(DB.url() + "&timeZone=Asia/Tokyo");
        update(connection, "set time zone 'UTC'; set time zone local");
        assertThat(row(connection, "select current_timestamp")
                        .get(0, OffsetDateTime.class)
                        .getOffset())
                .isEqualTo(ZoneOffset.ofHours(9));
    }

    @Test
    void anIdleSessionThatIsAbortedTurnsInvalid() {
        Connection connection = open();
        DB.straight(
                "call abort_session(" + row(connection, "select session_id()").get(0) + ")");
        eventually(() ->
                assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse());
    }

    @Test
    void aTextThatIsCutShortSaysSoEvenIfTheRowsBeforeItsErrorAreCancelled() {
        Connection connection = open();
        TestSubscriber<Object> rows = TestSubscriber.builder().initialRequest(1).build();
        CompletableFuture<Void> end = execute(connection, "select 1 / (5 - x) from system_range(1, 9); select 2")
                .doOnNext(result -> result.map(row -> row).subscribe(rows))
                .then()
                .toFuture();
        DB.assertAnswers(connection);

        rows.cancel();

        assertFails(Mono.fromFuture(end)).hasMessageContaining("Division by zero");
    }
}
