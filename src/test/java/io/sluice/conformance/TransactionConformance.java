package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.TransactionDefinition;
import io.sluice.conformance.Subject.Feature;
import io.sluice.testing.Guards;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import org.springframework.dao.TransientDataAccessException;
import org.springframework.r2dbc.connection.ConnectionFactoryUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Signal;

/** The driver follows the database's word on the transaction, however that began or ended. */
public interface TransactionConformance extends OnSubject {
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    default void theApiEndsWhatSqlHasBegun(boolean commits) {
        db().assume(Feature.BEGIN_BY_SQL);
        Connection connection = open();
        String table = db().newTable();
        update(connection, "begin");
        assertThat(connection.isAutoCommit()).isFalse();
        insert(connection, table, 1);
        done(commits ? connection.commitTransaction() : connection.rollbackTransaction());
        assertThat(connection.isAutoCommit()).isTrue();
        insert(connection, table, 2);
        assertThat(db().committed(table)).isEqualTo(commits ? List.of(1, 2) : List.of(2));
    }

    @Test
    default void sqlEndsWhatTheApiHasBegun() {
        Connection connection = open();
        String table = db().newTable();
        done(connection.beginTransaction());
        insert(connection, table, 1);
        update(connection, "rollback");
        assertThat(connection.isAutoCommit()).isTrue();
        insert(connection, table, 2);
        done(connection.close());
        assertThat(db().committed(table)).containsExactly(2);
    }

    @Test
    default void bindingSetsAndKeysStayInsideATransactionOfSql() {
        db().assume(Feature.BEGIN_BY_SQL);
        Connection connection = open();
        String table = db().newTable();
        update(connection, "begin; insert into " + table + " values (1)");
        done(countsOf(connection
                .createStatement("insert into " + table + " values (?)")
                .bind(0, 2)
                .add()
                .bind(0, 3)
                .execute()));
        done(rowsOf(connection
                .createStatement("insert into " + table + " values (4)")
                .returnGeneratedValues("id")
                .execute()));
        update(connection, "rollback");
        assertThat(db().committed(table)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    default void aCommitAfterAFailureSaysWhatBecameOfTheWrites(boolean bySql) {
        Connection connection = open();
        String table = db().newTable();
        done(connection.beginTransaction());
        insert(connection, table, 1);
        failureOf(connection, "insert into " + table + " values (1)");
        Publisher<?> commit = bySql ? countsOf(execute(connection, "commit")) : connection.commitTransaction();
        if (db().has(Feature.FAILURE_ABORTS)) {
            assertFails(commit).isInstanceOf(R2dbcRollbackException.class);
        } else {
            done(commit);
        }
        assertThat(connection.isAutoCommit()).isTrue();
        insert(connection, table, 2);
        assertThat(db().committed(table)).isEqualTo(db().has(Feature.FAILURE_ABORTS) ? List.of(2) : List.of(1, 2));
    }

    @Test
    default void whatFollowsDdlIsStillInTheTransaction() {
        Connection connection = open();
        String table = db().newTable();
        done(connection.beginTransaction());
        insert(connection, table, 1);
        update(connection, "create table " + table + "_b (id int)");
        insert(connection, table, 2);
        assertThat(connection.isAutoCommit()).isFalse();
        done(connection.rollbackTransaction());
        assertThat(db().committed(table)).isEqualTo(db().has(Feature.DDL_COMMITS) ? List.of(1) : List.of());
    }

    @Test
    default void aPoolRollsBackWhatSqlHasBegun() {
        db().assume(Feature.BEGIN_BY_SQL);
        ConnectionPool pool =
                new ConnectionPool(ConnectionPoolConfiguration.builder(ConnectionFactories.get(db().url()))
                        .initialSize(0)
                        .maxSize(1)
                        .build());
        Guards.<AutoCloseable>closing(pool::dispose);
        String table = db().newTable();
        Connection first = done(pool.create());
        update(first, "begin; insert into " + table + " values (1)");
        done(first.close());
        insert(connect(pool), table, 2);
        assertThat(db().committed(table)).containsExactly(2);
    }

    @Test
    default void theCountsOfAFailedBatchAreThoseOfTheRowsThatStand() {
        Connection connection = open();
        String table = db().newTable();
        Statement batch = connection
                .createStatement("insert into " + table + " values (?)")
                .bind(0, 1)
                .add()
                .bind(0, 2)
                .add()
                .bind(0, 1)
                .add()
                .bind(0, 3);
        List<Long> counts =
                all(countsOf(batch.execute()).onErrorReturn(R2dbcDataIntegrityViolationException.class, -1L));
        assertThat(counts).endsWith(-1L).hasSize(db().committed(table).size() + 1);
        assertThat(db().committed(table)).doesNotContain(3);
        assertThat(connection.isAutoCommit()).isTrue();
    }

    @Test
    default void aSavepointUndoesOnlyWhatFollowsIt() {
        Connection connection = open();
        String table = db().newTable();
        done(connection.beginTransaction());
        insert(connection, table, 1);
        if (db().has(Feature.SAVEPOINTS)) {
            done(connection.createSavepoint("it's"));
            insert(connection, table, 2);
            failureOf(connection, "insert into " + table + " values (1)");
            done(connection.rollbackTransactionToSavepoint("it's"));
        } else {
            assertFails(connection.createSavepoint("a")).isInstanceOf(UnsupportedOperationException.class);
        }
        done(connection.commitTransaction());
        assertThat(db().committed(table)).containsExactly(1);
    }

    @Test
    default void aReadOnlyTransactionWritesNothingAndEnds() {
        Connection connection = open();
        String table = db().newTable();
        done(connection.beginTransaction(new TransactionDefinition() {
            @Override
            public <T> T getAttribute(Option<T> option) {
                return option.equals(READ_ONLY) ? option.cast(true) : null;
            }
        }));
        failureOf(connection, "insert into " + table + " values (1)");
        done(connection.rollbackTransaction());
        insert(connection, table, 2);
        assertThat(db().committed(table)).containsExactly(2);
    }

    @Test
    default void theVictimOfADeadlockCommitsNothing() {
        db().assume(Feature.ROW_LOCKS);
        String table = db().newTable("id int primary key, n int");
        db().straight("insert into " + table + " values (1, 0), (2, 0)");
        List<Connection> both =
                List.of(connect(db().url() + "&lockWaitTimeout=20s"), connect(db().url() + "&lockWaitTimeout=20s"));
        String touch = "update " + table + " set n = n + 1 where id = ?";
        for (int side = 0; side < 2; side++) {
            done(both.get(side).beginTransaction());
            insert(both.get(side), table, 10 + side);
            update(both.get(side), touch, 1 + side);
        }
        List<Signal<Long>> ends = all(Flux.range(0, 2)
                .flatMapSequential(side -> countsOf(execute(both.get(side), touch, 2 - side))
                        .single()
                        .materialize()));
        int victim = ends.get(0).isOnError() ? 0 : 1;
        assertThat(ends.get(victim).getThrowable()).isInstanceOf(R2dbcRollbackException.class);
        assertThat(ConnectionFactoryUtils.convertR2dbcException(
                        "", null, (R2dbcException) ends.get(victim).getThrowable()))
                .isInstanceOf(TransientDataAccessException.class);
        failureOf(both.get(victim), "insert into " + table + " (id) values (20)");
        assertFails(both.get(victim).commitTransaction()).isInstanceOf(R2dbcRollbackException.class);
        done(both.get(1 - victim).commitTransaction());
        insert(both.get(victim), table, 30);
        assertThat(db().committed(table)).containsExactly(1, 2, 11 - victim, 30);
    }
}
