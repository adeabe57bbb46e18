package io.sluice.conformance;

import static io.sluice.testing.Queries.all;
import static io.sluice.testing.Queries.assertFails;
import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.countsOf;
import static io.sluice.testing.Queries.execute;
import static io.sluice.testing.Queries.update;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Result;
import java.util.List;
import reactor.core.publisher.Mono;

/** What each part of the conformance suite builds on. */
public interface OnSubject {
    Subject db();

    default Connection open() {
        return connect(db().url());
    }

    static long insert(Connection connection, String table, int id) {
        return update(connection, "insert into " + table + " (id) values (:id)", id);
    }

    static Throwable failureOf(Connection connection, String sql, Object... values) {
        return assertFails(countsOf(execute(connection, sql, values))).actual();
    }

    static List<Result.Message> messagesOf(Connection connection, String sql) {
        return all(execute(connection, sql)
                .concatMap(result ->
                        result.filter(Result.Message.class::isInstance).flatMap(Mono::just))
                .cast(Result.Message.class));
    }
}
