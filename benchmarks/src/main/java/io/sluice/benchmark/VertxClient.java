package io.sluice.benchmark;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.pgclient.PgConnectOptions;
import io.vertx.pgclient.PgConnection;
import io.vertx.sqlclient.Row;
import io.vertx.sqlclient.Tuple;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collector;

/** The Vert.x client, with cached statements and a collector, which is its cheapest way to read and has no backpressure. */
final class VertxClient implements Client {
    private final PgConnection connection;

    VertxClient(String url) {
        connection = PgConnection.connect(
                        Vertx.vertx(), PgConnectOptions.fromUri(url).setCachePreparedStatements(true))
                .await();
    }

    private Future<?> read(String condition, Object value, Consumer<Item> consumer) {
        return connection
                .preparedQuery(SELECT + condition)
                .collecting(Collector.<Row, Consumer<Item>>of(
                        () -> consumer,
                        (target, row) -> target.accept(new Item(
                                row.getLong(0),
                                row.getInteger(1),
                                row.getBigDecimal(2),
                                row.getString(3),
                                row.getLocalDateTime(4),
                                row.getString(5))),
                        (first, second) -> first))
                .execute(Tuple.of(value));
    }

    @Override
    public void run(String sql) {
        connection.query(sql).execute().await();
    }

    @Override
    public void stream(Tally tally) {
        read(" where quantity > $1", 0, tally).await();
    }

    @Override
    public void lookUp(int count, Tally tally) {
        Promise<Void> done = Promise.promise();
        lookUp(1, 1, count, tally, done);
        done.future().await();
    }

    @Override
    public void lookUpMany(int count, int open, Tally tally) {
        List<Future<Void>> lanes = new ArrayList<>();
        for (int lane = 1; lane <= open; lane++) {
            Promise<Void> done = Promise.promise();
            lookUp(lane, open, count, tally, done);
            lanes.add(done.future());
        }
        Future.all(lanes).await();
    }

    private void lookUp(long id, int step, int count, Tally tally, Promise<Void> done) {
        if (id > count) {
            done.complete();
        } else {
            read(" where id = $1", id, tally)
                    .onComplete(found -> lookUp(id + step, step, count, tally, done), done::fail);
        }
    }

    @Override
    public void insert(String table, List<Item> items) {
        run("begin");
        for (List<Item> batch : Client.batches(items)) {
            connection
                    .preparedQuery("insert into " + table + " values ($1, $2, $3, $4, $5, $6)")
                    .executeBatch(batch.stream()
                            .map(item -> Tuple.wrap(item.values()))
                            .toList())
                    .await();
        }
        run("commit");
    }

    @Override
    public long cancel() {
        long[] cancelled = new long[2];
        read(" where quantity > $1", 0, item -> {
                    if (++cancelled[1] == 10) {
                        cancelled[0] = System.nanoTime();
                        connection.cancelRequest();
                    }
                })
                .otherwiseEmpty()
                .await();
        run("select 1");
        return System.nanoTime() - cancelled[0];
    }
}
