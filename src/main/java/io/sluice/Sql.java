package io.sluice;

import io.r2dbc.spi.Parameter;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import io.sluice.client.Bindings;
import io.sluice.client.Records;
import io.sluice.client.SqlTemplate;
import io.sluice.client.StatementText;
import java.util.Collections;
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
    private final String @Nullable [] generatedColumns;

    Sql(SluiceClient client, StatementText text) {
        this(client, text, Bindings.NONE, null);
    }

    private Sql(SluiceClient client, StatementText text, Bindings bindings, String @Nullable [] generatedColumns) {
        this.client = client;
        this.text = text;
        this.bindings = bindings;
        this.generatedColumns = generatedColumns;
    }

    /** {@return the statement with a value for a named marker} The value may be null, a collection for {@code IN (:ids)}, or an R2DBC {@link Parameter}. */
    public Sql bind(String name, @Nullable Object value) {
        return with(template -> template.slot(name), value);
    }

    /** {@return the statement with a value for the marker at an index} The first is 0. */
    public Sql bind(int index, @Nullable Object value) {
        return with(template -> template.slot(index), value);
    }

    /** {@return the statement with the values of a record or map, by name, or of a list or array, in order} */
    public Sql bindAll(Object source) {
        Bindings all = bindings.withAll(source);
        text.check(all);
        return new Sql(client, text, all, generatedColumns);
    }

    /** {@return the statement with generated values as its rows} With no columns, the database chooses them. */
    public Sql returning(String... columns) {
        return new Sql(client, text, bindings, columns.clone());
    }

    /** {@return the rows} With Sluice's drivers they stay valid for as long as they are kept. */
    public Flux<Row> rows() {
        return map(row -> row);
    }

    /** {@return what the function makes of each row} */
    public <T> Flux<T> map(Function<? super Row, ? extends T> mapper) {
        return execute(result -> result.map((row, metadata) -> mapper.apply(row)));
    }

    /** {@return each row as a record, {@code first_name} going to {@code firstName}; or its only column as any other type} */
    public <T> Flux<T> as(Class<T> type) {
        return Flux.defer(() -> map(Records.mapper(type)));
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
        return client.withConnection(connection -> {
                    SqlTemplate template = text.on(connection);
                    @Nullable Object[] values = bindings.resolve(template);
                    return Flux.from(items)
                            .map(item -> template.merge(values, item))
                            .buffer(batchSize)
                            .concatMap(
                                    batch -> Flux.from(template.prepare(connection, batch)
                                                    .execute())
                                            .concatMap(Result::getRowsUpdated),
                                    0);
                })
                .reduce(0L, Long::sum);
    }

    private Sql with(ToIntFunction<SqlTemplate> slot, @Nullable Object value) {
        text.check(Bindings.NONE.with(slot, value));
        return new Sql(client, text, bindings.with(slot, value), generatedColumns);
    }

    private <T> Flux<T> execute(Function<Result, Publisher<T>> reader) {
        return client.withConnection(connection -> {
            SqlTemplate template = text.on(connection);
            Statement statement = template.prepare(connection, Collections.singletonList(bindings.resolve(template)));
            return Flux.from((generatedColumns == null ? statement : statement.returnGeneratedValues(generatedColumns))
                            .execute())
                    .map(reader)
                    // As an item, a later statement's error waits for the rows before it.
                    .onErrorResume(failure -> Mono.just(Mono.error(failure)))
                    .concatMap(Function.identity());
        });
    }

    private static <T> Mono<T> only(Flux<T> rows) {
        return rows.reduce((first, second) -> {
            throw new IllegalStateException(
                    "The statement returned more than one row; use first() if that is expected");
        });
    }
}
