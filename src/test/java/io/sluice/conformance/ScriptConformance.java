package io.sluice.conformance;

import static io.sluice.conformance.OnSubject.failureOf;
import static io.sluice.conformance.OnSubject.insert;
import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.row;
import static io.sluice.testing.Queries.rows;
import static io.sluice.testing.Queries.update;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcDataIntegrityViolationException;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.sluice.conformance.Subject.Feature;
import io.sluice.testing.FaultProxy;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A text of several statements runs whole and in order. */
public interface ScriptConformance extends OnSubject {
    @Test
    default void eachStatementHasItsResultAndItsMarkers() {
        String table = db().newTable("id int primary key, note varchar(9)");
        List<Long> outcomes = all(execute(
                        open(),
                        "insert into " + table + " values (:a, ';:x'); -- it's; :y\n insert into " + table
                                + " (id) values (:b), (:c);; select sum(id) from " + table + " /* ; */;",
                        1,
                        2,
                        3)
                .concatMap(result -> result.flatMap(segment -> Mono.just(
                        segment instanceof Result.UpdateCount count
                                ? count.value()
                                : ((Result.RowSegment) segment).row().get(0, Long.class)))));
        assertThat(outcomes).containsExactly(1L, 2L, 6L);
    }

    @Test
    default void nothingRunsAfterAFailureAndEveryCountStands() {
        String table = db().newTable();
        String insert = "insert into " + table + " values ";
        Connection connection = open();
        List<Long> counts = all(countsOf(execute(connection, insert + "(1);" + insert + "(1);" + insert + "(2)"))
                .onErrorReturn(R2dbcDataIntegrityViolationException.class, -1L));
        assertThat(counts).endsWith(-1L).hasSize(db().committed(table).size() + 1);
        assertThat(db().committed(table)).doesNotContain(2);
        assertThat(connection.isAutoCommit()).isTrue();
    }

    @Test
    default void cancellingOneResultLeavesTheRest() {
        String table = db().newTable();
        assertThat(all(execute(
                                open(),
                                db().numbers(db().has(Feature.STREAMS) ? 2_000_000_000L : 5000) + "; insert into "
                                        + table + " values (7); select id from " + table)
                        .concatMap(result -> Flux.from(result.map(row -> row.get(0, Integer.class)))
                                .take(1))))
                .containsExactly(1, 7);
        assertThat(db().committed(table)).containsExactly(7);
    }

    @Test
    default void aTextThatFailsBeforeItsOwnCommitLeavesNoTransaction() {
        db().assume(Feature.BEGIN_BY_SQL);
        String table = db().newTable();
        Connection connection = open();
        failureOf(
                connection,
                "begin; insert into " + table + " values (1); insert into " + table + " values (1); commit");
        insert(connection, table, 2);
        assertThat(db().committed(table)).containsExactly(2);
    }

    @Test
    default void aCommentAloneDoesNothing() {
        assertThat(update(open(), "-- nothing")).isZero();
    }

    @Test
    default void aTextThatIsCancelledBeforeItsCommitLeavesNoTransactionOpen() throws IOException {
        db().assume(Subject.Feature.BEGIN_BY_SQL);
        db().assume(Subject.Feature.STREAMS);
        String table = db().newTable();
        FaultProxy proxy = FaultProxy.before(db().url() + "&compression=false");
        Connection connection = connect(proxy.url());
        long atLogin = proxy.delivered();

        proxy.hold(true);
        Disposable text = rows(
                        connection,
                        "begin; insert into " + table + " values (1); " + db().numbers(2_000_000_000L) + "; commit")
                .subscribe();
        // The rows are on their way, so the transaction has begun, and no result has reached the subscriber.
        eventually(() -> assertThat(proxy.delivered()).isGreaterThan(atLogin + 1000));
        long requested = proxy.requested();
        text.dispose();
        eventually(() -> assertThat(proxy.requested()).isGreaterThan(requested));
        proxy.hold(false);
        OnSubject.insert(connection, table, 2);

        assertThat(db().committed(table)).containsExactly(2);
    }

    @Test
    default void aZoneThatATextSetsHoldsForItsLaterStatements() {
        db().assume(Subject.Feature.SESSION_ZONE);
        Row row = row(open(), db().setZone() + "; select timestamp '1970-01-01 05:00:00'");

        assertThat(row.get(0, Instant.class)).isEqualTo(Instant.EPOCH);
    }
}
