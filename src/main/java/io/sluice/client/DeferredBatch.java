package io.sluice.client;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Result;
import java.util.ArrayList;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A batch of a {@link Loan} that has to borrow again. */
final class DeferredBatch implements Batch {
    private final Mono<Connection> connection;
    private final List<String> statements = new ArrayList<>();

    DeferredBatch(Mono<Connection> connection) {
        this.connection = connection;
    }

    @Override
    public Batch add(String sql) {
        statements.add(sql);
        return this;
    }

    @Override
    public Flux<Result> execute() {
        List<String> soFar = List.copyOf(statements);
        return connection.flatMapMany(held -> {
            Batch real = held.createBatch();
            soFar.forEach(real::add);
            return real.execute();
        });
    }
}
