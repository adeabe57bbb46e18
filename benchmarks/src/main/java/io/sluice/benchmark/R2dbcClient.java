package io.sluice.benchmark;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.r2dbc.spi.Statement;
import io.sluice.SluicePool;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Sluice and r2dbc-postgresql, through the same calls. */
class R2dbcClient implements Client {
    private final Connection connection;

    private final String url;
    private ConnectionPool pool;

    R2dbcClient(String url) {
        this.url = url;
        connection = Mono.from(ConnectionFactories.get(url).create()).block();
    }

    static Item read(Row row, RowMetadata metadata) {
        return new Item(
                row.get(0, Long.class),
                row.get(1, Integer.class),
                row.get(2, BigDecimal.class),
                row.get(3, String.class),
                row.get(4, LocalDateTime.class),
                row.get(5, String.class));
    }

    private static Flux<Item> items(Statement statement) {
        return Mono.from(statement.execute()).flatMapMany(result -> result.map(R2dbcClient::read));
    }

    /** With a parameter, since r2dbc-postgresql uses its binary format only then. */
    private Flux<Item> table() {
        return items(connection.createStatement(SELECT + " where quantity > $1").bind(0, 0));
    }

    @Override
    public void run(String sql) {
        Flux.from(connection.createStatement(sql).execute())
                .concatMap(Result::getRowsUpdated)
                .blockLast();
    }

    @Override
    public void stream(Tally tally) {
        table().doOnNext(tally).then().block();
    }

    @Override
    public void lookUp(int count, Tally tally) {
        Flux.range(1, count).concatMap(this::item).doOnNext(tally).then().block();
    }

    private Flux<Item> item(long id) {
        return items(connection.createStatement(BY_ID).bind(0, id));
    }

    @Override
    public void lookUpMany(int count, int open, Tally tally) {
        Flux.range(1, count).flatMap(this::item, open).doOnNext(tally).then().block();
    }

    @Override
    public void transact(int count, int connections) {
        if (pool == null) {
            ConnectionPool plain = new ConnectionPool(ConnectionPoolConfiguration.builder(ConnectionFactories.get(url))
                    .initialSize(connections)
                    .maxSize(connections)
                    .build());
            pool = url.contains("oconnector") ? SluicePool.of(plain) : plain;
        }
        Flux.range(1, count)
                .flatMap(
                        id -> Flux.usingWhen(
                                pool.create(),
                                pooled -> Flux.concat(
                                        pooled.beginTransaction(),
                                        touch(pooled, id),
                                        touch(pooled, count + id),
                                        pooled.commitTransaction()),
                                Connection::close),
                        connections)
                .blockLast();
    }

    private static Flux<Long> touch(Connection connection, long id) {
        return Flux.from(connection
                        .createStatement("update copies set note = note where id = $1")
                        .bind(0, id)
                        .execute())
                .concatMap(Result::getRowsUpdated);
    }

    @Override
    public void insert(String table, List<Item> items) {
        Flux.from(connection.beginTransaction())
                .thenMany(Flux.fromIterable(Client.batches(items)))
                .concatMap(batch -> {
                    Statement insert =
                            connection.createStatement("insert into " + table + " values ($1, $2, $3, $4, $5, $6)");
                    for (int row = 0; row < batch.size(); row++) {
                        Object[] values = batch.get(row).values();
                        if (row > 0) {
                            insert.add();
                        }
                        for (int index = 0; index < values.length; index++) {
                            if (values[index] == null) {
                                insert.bindNull(index, String.class);
                            } else {
                                insert.bind(index, values[index]);
                            }
                        }
                    }
                    return Flux.from(insert.execute()).concatMap(Result::getRowsUpdated);
                })
                .thenEmpty(connection.commitTransaction())
                .block();
    }

    @Override
    public long cancel() {
        long cancelled = table().elementAt(9).map(tenth -> System.nanoTime()).block();
        run("select 1");
        return System.nanoTime() - cancelled;
    }
}
