package io.sluice.r2dbc;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Result;
import io.sluice.protocol.Request;
import io.sluice.sql.ParsedSql;
import java.util.ArrayList;
import java.util.List;
import reactor.core.publisher.Flux;

/** Statements without parameters that run as one exchange, in order, until one fails. */
final class SluiceBatch implements Batch {
    private final ConnectionContext connection;
    private final int borrower;
    private final List<Request> requests = new ArrayList<>();

    SluiceBatch(ConnectionContext connection) {
        this.connection = connection;
        this.borrower = connection.borrowing.borrower();
    }

    @Override
    public Batch add(String sql) {
        ParsedSql parsed = connection.parse(sql).whenNothingIsBound();
        if (!parsed.names().isEmpty()) {
            throw new IllegalArgumentException("A batch entry cannot have bind markers, and this one has "
                    + parsed.names().get(0));
        }
        requests.add(Request.of(parsed));
        return this;
    }

    @Override
    public Flux<Result> execute() {
        return requests.isEmpty() ? Flux.empty() : Execution.of(connection, borrower, List.copyOf(requests));
    }
}
