package io.sluice.client;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A statement of a {@link Loan} that has to borrow again. It notes each call, and makes them all once it has its connection. */
final class DeferredStatement implements Statement {
    private final Mono<Connection> connection;
    private final String sql;
    private final List<Consumer<Statement>> calls = new ArrayList<>();

    DeferredStatement(Mono<Connection> connection, String sql) {
        this.connection = connection;
        this.sql = sql;
    }

    @Override
    public Statement add() {
        return later(Statement::add);
    }

    @Override
    public Statement bind(int index, Object value) {
        return later(real -> real.bind(index, value));
    }

    @Override
    public Statement bind(String name, Object value) {
        return later(real -> real.bind(name, value));
    }

    @Override
    public Statement bindNull(int index, Class<?> type) {
        return later(real -> real.bindNull(index, type));
    }

    @Override
    public Statement bindNull(String name, Class<?> type) {
        return later(real -> real.bindNull(name, type));
    }

    @Override
    public Statement returnGeneratedValues(String... columns) {
        return later(real -> real.returnGeneratedValues(columns));
    }

    @Override
    public Statement fetchSize(int rows) {
        return later(real -> real.fetchSize(rows));
    }

    /** A driver forgets some bindings when it executes, so that call is noted too, with a publisher that nobody subscribes to. */
    @Override
    public Flux<Result> execute() {
        List<Consumer<Statement>> soFar = List.copyOf(calls);
        later(Statement::execute);
        return connection.flatMapMany(held -> {
            Statement real = held.createStatement(sql);
            soFar.forEach(call -> call.accept(real));
            return real.execute();
        });
    }

    private Statement later(Consumer<Statement> call) {
        calls.add(call);
        return this;
    }
}
