package io.sluice.r2dbc;

import io.r2dbc.spi.Result;
import io.r2dbc.spi.Statement;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Request;
import io.sluice.sql.ParsedSql;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/** Collects bindings. Each subscription to {@link #execute} runs the statement once with those present at that call. */
final class SluiceStatement implements Statement, TimedStatement {
    private final ConnectionContext connection;
    private final RowContext rowContext;
    private final ParsedSql sql;
    private final List<List<Argument>> added = new ArrayList<>();
    private final @Nullable Argument[] current;
    private @Nullable List<String> generatedColumns;
    private int fetchSize;
    private @Nullable Duration timeout;
    private boolean hasLobs;

    SluiceStatement(ConnectionContext connection, ParsedSql sql) {
        this.connection = connection;
        this.rowContext = connection.borrowing.rowContext();
        this.sql = sql;
        this.current = new Argument[sql.names().size()];
    }

    @Override
    public Statement bind(int index, Object value) {
        Arguments.required(value, "value (use bindNull)");
        return set(sql.slot(index), Arguments.of(value, connection));
    }

    @Override
    public Statement bind(String name, Object value) {
        Arguments.required(value, "value (use bindNull)");
        return set(sql.slot(Arguments.required(name, "name")), Arguments.of(value, connection));
    }

    @Override
    public Statement bindNull(int index, Class<?> type) {
        Argument argument = nullOf(type);
        return set(sql.slot(index), argument);
    }

    @Override
    public Statement bindNull(String name, Class<?> type) {
        Argument argument = nullOf(type);
        return set(sql.slot(Arguments.required(name, "name")), argument);
    }

    private Argument nullOf(Class<?> type) {
        return Arguments.ofNull(Arguments.required(type, "type"), null, Argument.Direction.IN, connection);
    }

    private Statement set(int slot, Argument argument) {
        current[slot] = argument;
        hasLobs |= argument.sqlType() != null && Uploads.hasAny(argument.value());
        return this;
    }

    @Override
    public Statement add() {
        added.add(completeSet());
        Arrays.fill(current, null);
        return this;
    }

    @Override
    public Statement returnGeneratedValues(String... columns) {
        for (String column : Arguments.required(columns, "columns")) {
            Arguments.required(column, "column name");
        }
        generatedColumns = List.of(columns);
        return this;
    }

    @Override
    public Statement fetchSize(int rows) {
        if (rows < 0) {
            throw new IllegalArgumentException("The fetch size must not be negative");
        }
        fetchSize = rows;
        return this;
    }

    @Override
    public void timeout(Duration limit) {
        timeout = limit;
    }

    @Override
    public Flux<Result> execute() {
        Duration limit = timeout;
        ParsedSql text = added.isEmpty() && isNothingBound() ? sql.whenNothingIsBound() : sql;
        List<List<Argument>> bindings = text.names().isEmpty() && added.isEmpty() ? List.of(List.of()) : takeBindings();
        List<String> columns = generatedColumns;
        int pageSize = fetchSize > 0 ? fetchSize : connection.fetchSize;
        // Large objects are read before the statement takes its turn, since they may come from this very connection.
        return hasLobs
                ? Uploads.before(
                        rowContext,
                        bindings,
                        (sets, check) -> run(new Request(text, sets, columns, pageSize), limit, check))
                : run(new Request(text, bindings, columns, pageSize), limit, Execution.NO_PRECONDITION);
    }

    private Flux<Result> run(Request request, @Nullable Duration limit, Runnable precondition) {
        return Execution.of(connection, rowContext.borrower(), List.of(request), limit, precondition);
    }

    private boolean isNothingBound() {
        for (Argument argument : current) {
            if (argument != null) {
                return false;
            }
        }
        return true;
    }

    private List<List<Argument>> takeBindings() {
        if (added.isEmpty()) {
            return List.of(completeSet());
        }
        add();
        List<List<Argument>> bindings = List.copyOf(added);
        added.clear();
        return bindings;
    }

    private List<Argument> completeSet() {
        for (int slot = 0; slot < current.length; slot++) {
            if (current[slot] == null) {
                throw new IllegalStateException("Parameter " + sql.names().get(slot) + " is not bound"
                        + (added.isEmpty()
                                ? sql.hintFor(slot)
                                : " in binding set " + (added.size() + 1)
                                        + " (add() goes between sets, not after the last)"));
            }
        }
        return List.of(current);
    }
}
