package io.sluice.benchmark;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.r2dbc.spi.Statement;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Sluice and r2dbc-postgresql, through the same calls. */
final class R2dbcClient implements Client {
    private final Connection connection;

    R2dbcClient(String url) {
        connection = Mono.from(ConnectionFactories.get(url).create()).block();
    }

    private static Item read(Row row, RowMetadata metadata) {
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
        Flux.range(1, count)
                .concatMap(id -> items(
                        connection.createStatement(SELECT + " where id = $1").bind(0, (long) id)))
                .doOnNext(tally)
                .then()
                .block();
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
