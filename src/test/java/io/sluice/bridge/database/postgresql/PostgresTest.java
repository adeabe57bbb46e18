package io.sluice.bridge.database.postgresql;

import static io.sluice.testing.Queries.DEADLINE;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.upTo;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.Parameters;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.TransactionDefinition;
import io.sluice.SluiceClient;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

/** Where PostgreSQL's JDBC driver would lose data in silence, and what only PostgreSQL can show. */
class PostgresTest {
    private final Connection connection = connect(Backend.POSTGRES.url());
    private final String table = Backend.POSTGRES.newTable(connection);

    private long committedRows() {
        return Backend.POSTGRES.jdbc().queryForObject("select count(*) from " + table, Long.class);
    }

    @Test
    void theCommitOfAnAbortedTransactionFails() {
        done(connection.beginTransaction());
        update(connection, "insert into " + table + " values (1)");
        assertFails(rows(connection, "select 1 / 0"));

        assertFails(connection.commitTransaction()).isInstanceOf(R2dbcRollbackException.class);
        done(connection.rollbackTransaction());
        update(connection, "insert into " + table + " values (2)");
        assertThat(committedRows()).isOne();
    }

    @Test
    void soDoesTheCommitAfterAnInterruptedStatement() {
        done(connection.beginTransaction());
        update(connection, "insert into " + table + " values (1)");
        Disposable running = rows(connection, Backend.POSTGRES.endless(table)).subscribe();
        eventually(() -> assertThat(Backend.POSTGRES.isRunning(table)).isTrue());
        running.dispose();

        assertFails(connection.commitTransaction()).isInstanceOf(R2dbcRollbackException.class);
    }

    @Test
    void theHiddenTransactionCommitsThoughTheRowsAreCancelled() {
        update(
                connection,
                "create function " + table + "_put(x bigint) returns bigint as $$ insert into " + table
                        + " values (x) returning id $$ language sql");

        assertThat(all(longs(connection, "select " + table + "_put(generate_series(1, 100000000))")
                        .take(5)))
                .isEqualTo(upTo(5));
        Backend.POSTGRES.assertAnswers(connection);
        assertThat(committedRows()).isGreaterThanOrEqualTo(5);
        assertThat(update(connection, "vacuum " + table)).isZero();
    }

    @Test
    void aWriteHasCommittedBeforeItsFirstRow() {
        done(rows(connection, "insert into " + table + " select generate_series(1, 50000) returning id")
                .next());

        assertThat(committedRows()).isEqualTo(50_000);
    }

    @Test
    void aWriteWhoseCommitFailsReturnsNoRow() {
        update(connection, "alter table " + table + " add a int unique deferrable initially deferred");

        StepVerifier.create(
                        rows(connection, "insert into " + table + " select generate_series(1, 50000), 1 returning id"))
                .expectError(R2dbcDataIntegrityViolationException.class)
                .verify(DEADLINE);
        assertThat(committedRows()).isZero();
    }

    @Test
    void aDefinitionHoldsForOneTransaction() {
        Map<Option<?>, Object> attributes = Map.of(
                TransactionDefinition.ISOLATION_LEVEL,
                IsolationLevel.SERIALIZABLE,
                TransactionDefinition.READ_ONLY,
                true,
                TransactionDefinition.LOCK_WAIT_TIMEOUT,
                Duration.ofSeconds(2));
        Supplier<Object> settings = () -> row(
                        connection,
                        "select concat_ws(' ', current_setting('transaction_isolation'), current_setting('transaction_read_only'), current_setting('lock_timeout'))")
                .get(0);
        done(connection.beginTransaction(new TransactionDefinition() {
            @Override
            public <T> T getAttribute(Option<T> option) {
                return option.cast(attributes.get(option));
            }
        }));
        assertThat(settings.get()).isEqualTo("serializable on 2s");
        done(connection.commitTransaction());

        done(connection.beginTransaction());
        assertThat(settings.get()).isEqualTo("read committed off 0");
        done(connection.commitTransaction());
        assertFails(connection.beginTransaction(IsolationLevel.valueOf("CHAOS")))
                .hasMessageContaining("CHAOS");
    }

    @Test
    void aLockWaitEnds() {
        done(connection.beginTransaction());
        update(connection, "insert into " + table + " values (1)");

        assertFails(countsOf(execute(
                        connect(Backend.POSTGRES.url() + "&lockWaitTimeout=50ms"),
                        "insert into " + table + " values (1)")))
                .isInstanceOf(R2dbcTimeoutException.class);
    }

    @Test
    void aProcedureReturnsItsParameters() {
        update(
                connection,
                "create procedure " + table
                        + "_p(a int, inout b numeric, out c text) language plpgsql as $$ begin raise warning 'no failure'; b := a + b; c := ':x'; end $$");

        Result.OutSegment out = (Result.OutSegment) done(execute(
                        connection,
                        "call " + table + "_p(:a, :b, :c)",
                        1,
                        Parameters.inOut(new BigDecimal("1.5")),
                        Parameters.out(R2dbcType.VARCHAR))
                .flatMap(result ->
                        result.filter(Result.OutSegment.class::isInstance).flatMap(Mono::just)));

        assertThat(out.outParameters().get("b")).isEqualTo(new BigDecimal("2.5"));
        assertThat(out.outParameters().get("c")).isEqualTo(":x");
    }

    @Test
    void everyResultOfATextArrives() {
        assertThat(all(execute(connection, "select 1; select generate_series(2, 90000); select 3")
                        .concatMap(result -> Flux.from(result.map(row -> row.get(0, Long.class)))
                                .take(1))))
                .isEqualTo(upTo(3));
    }

    @ParameterizedTest
    @ValueSource(strings = {"'NaN'::numeric", "'infinity'::timestamp", "1e200::numeric", "'20000-01-01'::date"})
    void whatAClientWithoutTypedValuesCannotTakeNamesItsColumn(String value) {
        String sql = "select " + value + " as odd";

        assertFails(rows(connect(Databases.postgresBridge().replace("oconnector", "obridge")), sql))
                .hasMessageContaining("Column odd");
        assertThat(row(connection, sql).get(0)).isNotNull();
        assertThat(row(connection, "select array[1, 2]").get(0)).isEqualTo("{1,2}");
    }

    @Test
    void aRepeatedQueryFollowsItsTable() {
        update(connection, "insert into " + table + " values (1)");
        for (int round = 0; round < 8; round++) {
            row(connection, "select * from " + table);
        }
        update(connection, "alter table " + table + " add note text default 'new'");

        assertThat(row(connection, "select * from " + table).get("note")).isEqualTo("new");
    }

    @Test
    void aQueryThatWritesReturnsNoRowIfItsCommitFails() {
        update(
                connection,
                "alter table " + table + " add a int unique deferrable initially deferred; insert into " + table
                        + " values (1, 1)");
        update(
                connection,
                "create function " + table + "_put() returns bigint as $$ insert into " + table
                        + " values (2, 1) returning id $$ language sql");

        assertFails(rows(connection, "select " + table + "_put()").next())
                .isInstanceOf(R2dbcDataIntegrityViolationException.class);
    }

    @Test
    void aTextThatFailsInsideItsOwnTransactionLeavesNoneOpen() {
        assertFails(countsOf(execute(connection, "begin; insert into " + table + " values (1 / 0); commit")));

        assertThat(update(connection, "insert into " + table + " values (1)")).isOne();
    }

    @Test
    void aFailedReleaseGoesBackToItsSavepoint() {
        done(SluiceClient.connect(Backend.POSTGRES.url())
                .transaction(tx -> tx.transaction(
                                inner -> inner.sql("select 1 / 0").one().onErrorComplete())
                        .onErrorComplete()
                        .then(tx.sql("insert into " + table + " values (1)").update())));

        assertThat(committedRows()).isOne();
    }

    @Test
    void aWriteAfterWithHasItsKeysAndItsCount() {
        String insert = "with s as (select %d n) insert into " + table + " select n from s";

        assertThat(done(rowsOf(connection
                                .createStatement(insert.replace("%d", "7"))
                                .returnGeneratedValues("id")
                                .execute()))
                        .get("id", Long.class))
                .isEqualTo(7);
        assertThat(update(connection, insert.replace("%d", "8") + " returning id"))
                .isOne();
    }

    @Test
    void aValueIsSpeltTheSameOnEveryRun() {
        Flux<String> values = rows(connection, "select array[1, 2], point(1, 2), '01:02:03.000004'::time")
                .map(row -> row.get(0) + " " + row.get(1) + " " + row.get(2));

        assertThat(all(values.repeat(8))).containsOnly("{1,2} (1,2) 01:02:03.000004");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "'{\"a\":1}'::jsonb ->> :k is not null",
                "nullif('a', :k) is null",
                "(select 1 where 'a' = :k) is not null",
                ":k is not null",
                "not (:k) is null"
            })
    void aValueBeforeIsNullStaysItself(String condition) {
        assertThat(all(longs(connection, "select 1 where " + condition, "a"))).containsExactly(1L);
    }

    @Test
    void aStatementsOwnReturningClauseMustHaveTheGeneratedValueThatIsAskedFor() {
        String insert = "insert into " + table + " values (1) returning ";
        assertFails(rowsOf(connection
                        .createStatement(insert + "7 as other")
                        .returnGeneratedValues("id")
                        .execute()))
                .hasMessageContaining("without the column id");
        assertThat(committedRows()).isZero();
        assertThat(done(rowsOf(connection
                                .createStatement(insert + "id")
                                .returnGeneratedValues("ID")
                                .execute()))
                        .get("id", Long.class))
                .isOne();
    }

    @Test
    void anEscapeStringKeepsItsEscapesOnItsNextLine() {
        String select = "select E'a' -- more\n 'b\\';:c'";
        assertThat(row(connection, select).get(0)).isEqualTo("ab';:c");
    }

    @Test
    void rowsThatAreMostlyNullStayWithinTheClientsLimit() {
        String sparse =
                "select case when g % 500 = 0 then g * 100000000000000 end, case when g % 700 = 0 then now() - g * interval '30 days 1 microsecond' end from generate_series(1::bigint, 9000) g";
        assertThat(done(rows(connect(Backend.POSTGRES.url() + "&maxMessageSize=16KiB"), sparse)
                        .count()))
                .isEqualTo(9000);
    }
}
