package io.sluice;

import io.r2dbc.spi.Parameter;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.client.Bindings;
import io.sluice.client.SqlTemplate;
import io.sluice.client.StatementOptions;
import io.sluice.client.StatementText;
import io.sluice.client.mapping.RowMapper;
import io.sluice.r2dbc.LeftOpen;
import io.sluice.text.Quantities;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A statement and its values. Immutable: each {@code bind} gives a new one, so it can be kept and used again. */
public final class Sql {
    private static final int BATCH_SIZE = 1000;

    private final SluiceClient client;
    private final StatementText text;
    private final Bindings bindings;
    private final StatementOptions options;

    Sql(SluiceClient client, StatementText text) {
        this(client, text, Bindings.NONE, StatementOptions.NONE);
    }

    private Sql(SluiceClient client, StatementText text, Bindings bindings, StatementOptions options) {
        this.client = client;
        this.text = text;
        this.bindings = bindings;
        this.options = options;
    }

    /** {@return the statement with a value for a named marker} The value may be null, an {@code Optional} or an R2DBC {@link Parameter}. A collection is a list of values where its marker stands alone in parentheses, as in {@code IN (:ids)}, and elsewhere one array. */
    public Sql bind(String name, @Nullable Object value) {
        return with(template -> template.slot(name), value);
    }

    /** {@return the statement with a value for the marker at an index} The first is 0. */
    public Sql bind(int index, @Nullable Object value) {
        return with(template -> template.slot(index), value);
    }

    /** {@return the statement with the values of a record, bean or map, by name, or of a list or array, in order} */
    public Sql bindAll(Object source) {
        Bindings all = bindings.withAll(source);
        text.check(all);
        return new Sql(client, text, all, options);
    }

    /** {@return the statement with generated values as its rows} With no columns, the database chooses them. */
    public Sql returning(String... columns) {
        return new Sql(
                client, text, bindings, new StatementOptions(List.of(columns), options.fetchSize(), options.timeout()));
    }

    /** {@return the statement with the number of rows to fetch at a time} With 0 that follows their size. */
    public Sql fetchSize(int rows) {
        if (rows < 0) {
            throw new IllegalArgumentException("The fetch size must not be negative");
        }
        return new Sql(
                client, text, bindings, new StatementOptions(options.generatedColumns(), rows, options.timeout()));
    }

    /** {@return the statement with its own timeout, in place of {@code statementTimeout}} Zero means no limit. */
    public Sql timeout(Duration timeout) {
        Quantities.requireTimeout(timeout);
        return new Sql(
                client, text, bindings, new StatementOptions(options.generatedColumns(), options.fetchSize(), timeout));
    }

    /** {@return the rows} With Sluice's drivers they stay valid for as long as they are kept. */
    public Flux<Row> rows() {
        return map(row -> row);
    }

    /** {@return what the function makes of each row} */
    public <T> Flux<T> map(Function<? super Row, ? extends T> mapper) {
        return execute(result -> options.rows(result, mapper));
    }

    /**
     * {@return each row as a record, a bean or a {@code Map}; or its only column as any other type} The column {@code first_name} goes to
     * {@code firstName}, and {@code customer_name} to {@code customer.name}.
     */
    public <T> Flux<T> as(Class<T> type) {
        return Flux.defer(() -> map(mapper(type)::required));
    }

    /** {@return each row, mapped as by {@link #as}} An only column that is NULL gives an empty one. */
    public <T> Flux<Optional<T>> asOptional(Class<T> type) {
        return Flux.defer(() -> map(mapper(type).andThen(Optional::ofNullable)));
    }

    private <T> RowMapper<T> mapper(Class<T> type) {
        return new RowMapper<>(type, client.codecs(), client.hasDocuments());
    }

    /** {@return the only row, or nothing} A second row is an error. */
    public Mono<Row> one() {
        return only(rows());
    }

    /** {@return the only row, mapped as by {@link #as}, or nothing} A second row is an error. */
    public <T> Mono<T> one(Class<T> type) {
        return only(as(type));
    }

    /** {@return the first row, or nothing} The rest are cancelled. */
    public Mono<Row> first() {
        return rows().next();
    }

    /** {@return the first row, mapped as by {@link #as}, or nothing} The rest are cancelled. */
    public <T> Mono<T> first(Class<T> type) {
        return as(type).next();
    }

    /** {@return the number of rows that the statement changed} */
    public Mono<Long> update() {
        return execute(Result::getRowsUpdated).reduce(0L, Long::sum);
    }

    /** {@return the number of rows changed by running the statement for each item, 1000 at a time} Each item is bound as by {@link #bindAll}. */
    public Mono<Long> updateEach(Publisher<?> items) {
        return updateEach(items, BATCH_SIZE);
    }

    /**
     * {@return the number of rows changed by running the statement for each item} A batch is asked for only when the one before
     * has been written. Outside a transaction, the batches before a failure stand.
     */
    public Mono<Long> updateEach(Publisher<?> items, int batchSize) {
        return executeEach(items, batchSize, new StatementOptions(null, 0, options.timeout()), Result::getRowsUpdated)
                .reduce(0L, Long::sum);
    }

    /** {@return the generated values of running the statement for each item, in their order} {@link #returning} names the columns. */
    public <T> Flux<T> updateEach(Publisher<?> items, Class<T> keyType) {
        return updateEach(items, BATCH_SIZE, keyType);
    }

    /**
     * {@return the generated values of running the statement for each item, in their order} A batch is asked for only when the values of the
     * one before have been taken. A batch that has begun runs to its end.
     */
    public <T> Flux<T> updateEach(Publisher<?> items, int batchSize, Class<T> keyType) {
        StatementOptions withKeys = options.generatedColumns() == null ? returning().options : options;
        return Flux.defer(() -> {
            RowMapper<T> mapper = mapper(keyType);
            return executeEach(items, batchSize, withKeys, result -> withKeys.rows(result, mapper::required));
        });
    }

    private <T> Flux<T> executeEach(
            Publisher<?> items, int batchSize, StatementOptions how, Function<Result, Publisher<T>> reader) {
        return client.withConnection(connection -> {
            SqlTemplate template = text.on(connection);
            @Nullable Object[] values = bindings.resolve(template);
            return LeftOpen.refusedAfter(
                    Flux.from(items)
                            .map(item -> template.merge(values, item))
                            .buffer(batchSize)
                            .concatMap(batch -> read(how.execute(template.prepare(connection, batch)), reader), 0),
                    connection);
        });
    }

    private Sql with(ToIntFunction<SqlTemplate> slot, @Nullable Object value) {
        text.check(Bindings.NONE.with(slot, value));
        return new Sql(client, text, bindings.with(slot, value), options);
    }

    private <T> Flux<T> execute(Function<Result, Publisher<T>> reader) {
        return client.withConnection(connection -> {
            SqlTemplate template = text.on(connection);
            Statement statement = template.prepare(connection, Collections.singletonList(bindings.resolve(template)));
            return LeftOpen.refusedAfter(read(options.execute(statement), reader), connection);
        });
    }

    /** A later statement's error is queued like a result, so that it cannot overtake the rows before it. */
    private static <T> Flux<T> read(Flux<Result> results, Function<Result, Publisher<T>> reader) {
        return results.map(reader)
                .onErrorResume(failure -> Mono.just(Mono.error(failure)))
                .concatMap(Function.identity());
    }

    private static <T> Mono<T> only(Flux<T> rows) {
        return rows.reduce((first, second) -> {
            throw new IllegalStateException(
                    "The statement returned more than one row; use first() if that is expected");
        });
    }
}
