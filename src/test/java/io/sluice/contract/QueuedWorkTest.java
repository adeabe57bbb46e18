package io.sluice.contract;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.testing.Backend;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Work that is subscribed together runs in the transaction that it was issued for, or not at all. */
class QueuedWorkTest {
    private static <T> CompletableFuture<List<T>> started(Publisher<T> work) {
        return Flux.from(work).collectList().toFuture();
    }

    private static CompletableFuture<List<Long>> insert(Backend backend, Connection connection, String table, long id) {
        return started(countsOf(execute(connection, backend.insert(table), id)));
    }

    @ParameterizedTest
    @EnumSource(names = "POSTGRES")
    void aNoticeIsNoStallThatACloseMayBreak(Backend backend) {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        update(
                connection,
                "create function @_f() returns int language plpgsql as $$ begin raise notice 'n'; perform pg_sleep(0.1); return 1; end $$"
                        .replace("@", table));

        CompletableFuture<List<Long>> count =
                started(countsOf(execute(connection, "insert into " + table + " select " + table + "_f()")));
        done(connection.close());

        assertThat(count.join()).containsExactly(1L);
        assertThat(backend.jdbc().queryForList(backend.ids(table))).hasSize(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"H2", "POSTGRES", "NUODB"})
    void aStatementWhoseLargeObjectIsLateStaysOutOfOtherTransactions(Backend backend) {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        Sinks.One<CharSequence> text = Sinks.one();
        done(connection.beginTransaction());
        CompletableFuture<List<Long>> count = started(countsOf(
                execute(connection, "insert into " + table + " values (length(?))", Clob.from(text.asMono()))));

        done(connection.rollbackTransaction());
        text.emitValue("a", Sinks.EmitFailureHandler.FAIL_FAST);

        assertFails(Mono.fromFuture(count)).hasMessageContaining("was not run");
        assertThat(all(longs(connection, backend.ids(table)))).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"H2", "POSTGRES"})
    void nothingRunsBehindABeginThatFails(Backend backend) {
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);

        List<CompletableFuture<?>> calls = together(
                connection,
                () -> List.of(
                        started(connection.beginTransaction(IsolationLevel.valueOf("NO SUCH LEVEL"))),
                        insert(backend, connection, table, 1),
                        started(connection.commitTransaction())));
        update(connection, backend.insert(table), 2L);

        calls.forEach(call -> assertFails(Mono.fromFuture(call)));
        assertThat(all(longs(connection, backend.ids(table)))).containsExactly(2L);
    }

    @Test
    void nothingRunsBehindADeadlockHoweverOftenItComes() throws SQLException {
        Backend backend = Backend.H2;
        Connection connection = connect(backend.url());
        String table = backend.newTable(connection);
        update(
                connection,
                "create alias if not exists lose_deadlock for '" + QueuedWorkTest.Deadlock.class.getName() + ".lose'");

        for (long round = 0; round < 2; round++) {
            long id = round;
            List<CompletableFuture<?>> calls = together(
                    connection,
                    () -> List.of(
                            started(rowsOf(connection
                                    .createBatch()
                                    .add("begin")
                                    .add("select lose_deadlock()")
                                    .execute())),
                            started(connection.createSavepoint("a")),
                            insert(backend, connection, table, id)));

            calls.forEach(call -> assertFails(Mono.fromFuture(call)).isInstanceOf(R2dbcRollbackException.class));
        }
        assertFails(connection.commitTransaction()).isInstanceOf(R2dbcRollbackException.class);
        assertThat(all(longs(connection, backend.ids(table)))).isEmpty();
    }

    /** H2 calls it as a function. */
    public static final class Deadlock {
        @SuppressWarnings("DoNotCallSuggester")
        public static int lose() throws SQLException {
            throw new SQLException("Deadlock detected", "40001", 40_001);
        }
    }

    /** Subscribes on the event loop, so that no reply comes in between. */
    private static List<CompletableFuture<?>> together(
            Connection connection, Supplier<List<CompletableFuture<?>>> calls) {
        return done(Mono.from(connection.validate(ValidationDepth.REMOTE)).map(valid -> calls.get()));
    }

    @ParameterizedTest
    @EnumSource(names = "POSTGRES")
    void sqlMayChangeTheLevelThatABeginHasSet(Backend backend) {
        Connection connection = connect(backend.url());
        done(connection.beginTransaction(IsolationLevel.SERIALIZABLE));

        update(connection, "set transaction isolation level read committed");

        assertThat(connection.getTransactionIsolationLevel()).isEqualTo(IsolationLevel.READ_COMMITTED);
    }
}
