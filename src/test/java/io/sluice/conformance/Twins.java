package io.sluice.conformance;

import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.rowsOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.sluice.conformance.Subject.Feature;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

/** One session through the bridge and one over plain JDBC, each with a table of its own, that are given the same work. */
final class Twins {
    private final Subject db;
    private final Connection bridged;
    private final java.sql.Connection plain;
    private final java.sql.Connection ourObserver;
    private final java.sql.Connection theirObserver;
    private final String ours;
    private final String theirs;
    private final List<String> history = new ArrayList<>();

    /** JDBC's way to begin is to switch auto-commit off, which is then to be undone when the transaction ends. */
    private boolean switchedOff;

    Twins(Subject db, Connection bridged) throws SQLException {
        this.db = db;
        this.bridged = bridged;
        this.plain = db.twin().jdbc();
        this.ourObserver = db.jdbc();
        this.theirObserver = db.twin().jdbc();
        this.ours = db.newTable();
        this.theirs = db.twin().newTable();
    }

    void step(Random random, int id) {
        int some = 1 + random.nextInt(id);
        switch (random.nextInt(17)) {
            case 0, 1, 2 -> both("insert into @ values (" + id + ")");
            case 3 -> both("insert into @ values (" + some + ")");
            case 4 -> both("delete from @ where id = " + some);
            case 5 -> both("select * from @");
            case 6 -> both(random.nextBoolean() ? "selec" : "select * from nowhere");
            case 7 -> both("begin");
            case 8 -> end(random.nextBoolean() ? "commit" : "rollback");
            case 9 -> begin();
            case 10 -> call("commit", bridged.commitTransaction());
            case 11 -> call("rollback", bridged.rollbackTransaction());
            case 12 ->
                both(
                        random.nextBoolean()
                                ? "savepoint a"
                                : random.nextBoolean() ? "rollback to savepoint a" : "release savepoint a");
            // Where DDL is part of the transaction, it would lock the observer out of the catalogue or conflict with
            // its twin's.
            case 13 -> both(db.has(Feature.DDL_COMMITS) ? "create table @_" + id + " (a int)" : "update @ set id = id");
            case 14 -> bindingSets(id);
            case 15 -> withKeys(id);
            default ->
                both(
                        db.has(Feature.DDL_COMMITS) && !switchedOff
                                ? "set autocommit = " + (random.nextBoolean() ? "true" : "false")
                                : "select 1");
        }
    }

    private void both(String sql) {
        history.add(sql);
        done(countsOf(execute(bridged, sql.replace("@", ours))).onErrorComplete(R2dbcException.class));
        straight(sql);
    }

    private void begin() {
        history.add("beginTransaction()");
        // Inside a transaction the call does nothing.
        if (bridged.isAutoCommit()) {
            switchedOff = db.has(Feature.DDL_COMMITS);
            straight(switchedOff ? "set autocommit = false" : "begin");
            done(bridged.beginTransaction());
        }
    }

    private void end(String sql) {
        both(sql);
        switchBack();
    }

    private void call(String sql, Publisher<Void> call) {
        history.add(sql + "Transaction()");
        done(Flux.from(call).onErrorComplete(R2dbcRollbackException.class));
        straight(sql);
        switchBack();
    }

    private void switchBack() {
        if (switchedOff) {
            straight("set autocommit = true");
        }
        switchedOff = false;
    }

    private void bindingSets(int id) {
        history.add("two binding sets");
        done(countsOf(bridged.createStatement("insert into " + ours + " values (?)")
                        .bind(0, id)
                        .add()
                        .bind(0, -id)
                        .execute())
                .onErrorComplete(R2dbcException.class));
        straight("insert into @ values (" + id + "), (" + -id + ")");
    }

    private void withKeys(int id) {
        history.add("an insert with keys");
        done(rowsOf(bridged.createStatement("insert into " + ours + " values (" + id + ")")
                        .returnGeneratedValues("id")
                        .execute())
                .onErrorComplete(R2dbcException.class));
        straight("insert into @ values (" + id + ")");
    }

    private void straight(String sql) {
        try (java.sql.Statement statement = plain.createStatement()) {
            statement.execute(sql.replace("@", theirs));
        } catch (SQLException refused) {
            history.add("(refused)");
        }
    }

    void close() throws SQLException {
        history.add("close");
        done(bridged.close());
        straight("rollback");
        plain.close();
    }

    void assertSame(long seed) throws SQLException {
        assertThat(Subject.ids(ourObserver, ours))
                .as(() -> "seed " + seed + ": " + history)
                .isEqualTo(Subject.ids(theirObserver, theirs));
    }
}
