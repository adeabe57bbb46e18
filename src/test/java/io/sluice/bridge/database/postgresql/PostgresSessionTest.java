package io.sluice.bridge.database.postgresql;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.conformance.OnSubject.messagesOf;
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
import static io.sluice.testing.Queries.upTo;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.bridge.Bridge;
import io.sluice.cli.Main;
import io.sluice.testing.Backend;
import io.sluice.testing.Databases;
import io.sluice.testing.Guards;
import io.sluice.testing.Jvm;
import java.io.IOException;
import java.time.Duration;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

/** Nothing that the bridge does to stream shows in PostgreSQL's session, and nothing that SQL does there confuses the bridge. */
class PostgresSessionTest {
    private final Connection connection = connect(Backend.POSTGRES.url());
    private final String table = Backend.POSTGRES.newTable(connection);

    private List<Long> committed() {
        return Backend.POSTGRES.jdbc().queryForList("select id from " + table + " order by id", Long.class);
    }

    private static String show(Connection session, String setting) {
        return row(session, "select current_setting('" + setting + "')").get(0, String.class);
    }

    private String put() {
        update(
                connection,
                "create function " + table + "_put(x bigint) returns bigint as $$ insert into " + table
                        + " values (x) returning id $$ language sql");
        return table + "_put";
    }

    @Test
    void aCommitOfSqlThatFailsEndsItsTransaction() {
        update(connection, "alter table " + table + " add a int unique deferrable initially deferred");
        update(connection, "begin");
        update(connection, "insert into " + table + " values (1, 1), (2, 1)");
        assertThat(failureOf(connection, "commit")).isInstanceOf(R2dbcDataIntegrityViolationException.class);
        insert(connection, table, 3);
        done(connection.close());
        assertThat(committed()).containsExactly(3L);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"begin; insert into @ values (1) returning id", "insert into @ values (1); select 1; begin"})
    void aTextMayLeaveItsTransactionOpen(String text) {
        done(rows(connection, text.replace("@", table)));
        assertThat(connection.isAutoCommit()).isFalse();
        update(connection, "rollback");
        assertThat(committed()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, Integer.MAX_VALUE})
    void aStatementSeesAllThatTheQueryBeforeItWrote(int rowsTaken) {
        assertThat(done(execute(
                                        connection,
                                        "select " + put()
                                                + "(n) from generate_series(1, 20000) n; select count(*) from " + table)
                                .concatMap(result -> Flux.from(result.map(row -> row.get(0, Long.class)))
                                        .take(rowsTaken))
                                .last())
                        .longValue())
                .isEqualTo(20_000);
    }

    @Test
    void aScriptIsAllOrNothingEvenIfAPlanIsStale() {
        all(rows(connection, " select * from " + table).repeat(7));
        Backend.POSTGRES.jdbc().execute("alter table " + table + " add note text");
        boolean succeeded =
                done(countsOf(execute(connection, "insert into " + table + " values (1); select * from " + table))
                        .then(Mono.just(true))
                        .onErrorReturn(false));
        assertThat(committed()).isEqualTo(succeeded ? List.of(1L) : List.of());
    }

    @Test
    void aProcedureMayCommit() {
        update(
                connection,
                "create procedure " + table + "_p() language plpgsql as $$ begin insert into " + table
                        + " values (1); commit; insert into " + table + " values (1); end $$");
        failureOf(connection, "call " + table + "_p()");
        assertThat(committed()).containsExactly(1L);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "discard all",
                "reset all",
                "reset time zone; reset search_path; set application_name to default; reset app.tenant; reset lock_timeout"
            })
    void aResetReturnsToTheConnectionsOptions(String reset) {
        Connection session = connect(Backend.POSTGRES.url()
                + "&timeZone=Asia/Tokyo&schema=mine&applicationName=shop&lockWaitTimeout=2s&options=app.tenant=7");
        done(session.setTransactionIsolationLevel(IsolationLevel.SERIALIZABLE));
        update(session, "set time zone 'UTC'; set search_path = public; set app.tenant = 8");
        update(session, reset);
        assertThat(Stream.of(
                                "timezone",
                                "search_path",
                                "application_name",
                                "lock_timeout",
                                "app.tenant",
                                "transaction_isolation")
                        .map(name -> show(session, name)))
                .containsExactly("Asia/Tokyo", "mine", "shop", "2s", "7", "serializable");
    }

    @Test
    void aBeginHasItsLevelWhateverSqlHasSet() {
        update(connection, "set default_transaction_isolation = 'repeatable read'");
        assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.REPEATABLE_READ);
        done(connection.beginTransaction(IsolationLevel.READ_COMMITTED));
        assertThat(show(connection, "transaction_isolation")).isEqualTo("read committed");
        done(connection.commitTransaction());
        assertThat(show(connection, "transaction_isolation")).isEqualTo("repeatable read");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aSlowReaderIsNotIdleInATransaction(boolean inTransaction) {
        update(connection, "set idle_in_transaction_session_timeout = 1000");
        StepVerifier.create(
                        Flux.from(inTransaction ? connection.beginTransaction() : Mono.empty())
                                .thenMany(
                                        longs(connection, "select x, md5(x::text) from generate_series(1, 300000) x")),
                        1)
                .expectNext(1L)
                .expectNoEvent(Duration.ofMillis(1500))
                .thenRequest(Long.MAX_VALUE)
                .expectNextCount(299_999)
                .expectComplete()
                .verify(DEADLINE);
    }

    @Test
    void theServersStatementTimeoutSpansAllPages() {
        update(connection, "set statement_timeout = 300");
        assertFails(longs(connection, Backend.POSTGRES.manyNumbers()))
                .isInstanceOf(R2dbcTimeoutException.class)
                .hasMessageContaining("statement timeout");
        assertThat(connection.isAutoCommit()).isTrue();
        Backend.POSTGRES.assertAnswers(connection);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        copy pg_class from stdin                          | STDIN
        copy (select 1) to stdout                         | STDOUT
        listen news                                       | LISTEN
        set datestyle = German                            | DateStyle
        set names 'latin1'; select 'é'                    | client_encoding
        select set_config('datestyle', 'SQL, DMY', false) | DateStyle
        """)
    void whatCannotWorkIsRefusedByName(String sql, String name) {
        assertThat(failureOf(connection, sql)).hasMessageContaining(name);
        Row row = row(connection, "select date '2024-02-01', length('é')");
        assertThat(List.of(row.get(0, LocalDate.class), row.get(1, Integer.class)))
                .containsExactly(LocalDate.of(2024, 2, 1), 1);
    }

    @Test
    void anIdleSessionThatIsTerminatedTurnsInvalid() {
        Backend.POSTGRES
                .jdbc()
                .execute("select pg_terminate_backend("
                        + row(connection, "select pg_backend_pid()").get(0) + ")");
        eventually(() ->
                assertThat(done(connection.validate(ValidationDepth.LOCAL))).isFalse());
    }

    @Test
    void aNoticeIsAMessageOrGoesWithTheError() {
        assertThat(messagesOf(connection, "do $$ begin raise warning 'mind' using hint = 'the gap'; end $$"))
                .singleElement()
                .satisfies(message ->
                        assertThat(message.sqlState() + message.message()).contains("01000", "mind", "the gap"));
        assertFails(Mono.from(execute(connection, "do $$ begin raise notice 'so far'; raise 'no further'; end $$")))
                .hasMessageContaining("no further")
                .satisfies(error -> assertThat(error.getSuppressed()[0]).hasMessage("so far"));
    }

    @Test
    void aFloodOfNoticesPilesUpNowhere() throws IOException {
        Jvm bridge = Jvm.start("64m", Main.class, "serve", "--port", "0", "--target", "pg=" + Databases.postgresUrl());
        Connection session = connect(Databases.withLogin(bridge.out().readLine()));
        update(
                session,
                "create function " + table
                        + "_say(n int) returns int language plpgsql as $$ begin raise notice 'row %', n; return n; end $$");
        assertThat(done(execute(session, "select " + table + "_say(n) from generate_series(1, 300000) n")
                        .concatMap(result -> result.flatMap(Mono::just))
                        .count()))
                .isEqualTo(600_000);
        done(execute(
                        session,
                        "do $$ begin perform " + table + "_say(n) from generate_series(1, 300000) n; insert into "
                                + table + " values (1); end $$")
                .then());
        assertThat(committed()).containsExactly(1L);
    }

    @Test
    void anEndlessFloodCanBeCancelled() {
        done(execute(connection, "do $$ begin loop raise notice 'again'; end loop; end $$")
                .concatMap(result -> result.flatMap(Mono::just))
                .take(5));
        Backend.POSTGRES.assertAnswers(connection);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void rowsCanBeCancelledInTheMiddleOfASplitPage(boolean inTransaction) {
        done(inTransaction ? connection.beginTransaction() : Mono.empty());
        insert(connection, table, 1);
        assertThat(all(longs(
                                connection,
                                "select x, case when x > 400 then (select string_agg(md5(y::text), '') from generate_series(1, 6000) y) end from generate_series(1, 1300) x")
                        .take(430)))
                .isEqualTo(upTo(430));
        insert(connection, table, 2);
        done(connection.commitTransaction());
        assertThat(committed()).containsExactly(1L, 2L);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "autosave=always",
                "preferQueryMode=simple",
                "preferQueryMode=extendedForPrepared",
                "prepareThreshold=-1",
                "prepareThreshold=0"
            })
    void theDriversOwnOptionsGoOnWorking(String option) {
        Connection session = connect(Databases.withLogin(Guards.closing(Bridge.builder()
                        .target("pg", Databases.postgresUrl() + "?" + option)
                        .start())
                .url()));
        for (int id = 1; id <= 2; id++) {
            assertThat(all(longs(session, Backend.POSTGRES.numbers(5000)))).isEqualTo(upTo(5000));
            assertThat(all(longs(session, "insert into " + table + " values (?) returning id", id)))
                    .hasSize(1);
            done(id == 1 ? session.beginTransaction() : session.rollbackTransaction());
        }
        failureOf(session, "select 1 / 0");
        assertThat(session.isAutoCommit()).isTrue();
        assertThat(committed()).containsExactly(1L);
    }
}
