package io.sluice;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.TransactionDefinition;
import io.sluice.client.ClientTransaction;
import io.sluice.client.Retries;
import io.sluice.client.StatementText;
import io.sluice.pool.Lender;
import io.sluice.protocol.DriverMetadata;
import io.sluice.protocol.Errors;
import io.sluice.r2dbc.LeftOpen;
import io.sluice.r2dbc.SqlParser;
import io.sluice.sql.ScriptReader;
import io.sluice.sql.Syntax;
import io.sluice.text.Urls;
import io.sluice.value.Codecs;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Runs SQL with {@code Mono} and {@code Flux}. Immutable, and safe to share. Each subscription takes a connection, and gives it
 * back on completion, error or cancel.
 *
 * <pre>{@code
 * SluiceClient db = SluiceClient.connect(url);
 * Flux<Order> orders = db.sql("select * from orders where total > :min").bind("min", 100).as(Order.class);
 * }</pre>
 */
public final class SluiceClient implements AutoCloseable {
    private final ConnectionFactory factory;
    private final Lender lender;
    private final boolean ownsFactory;
    private final @Nullable ClientTransaction transaction;

    private SluiceClient(ConnectionFactory factory, boolean ownsFactory, @Nullable ClientTransaction transaction) {
        this.factory = factory;
        this.lender = new Lender(factory);
        this.ownsFactory = ownsFactory;
        this.transaction = transaction;
    }

    /** {@return a client for an R2DBC URL} With r2dbc-pool on the class path, {@code r2dbc:pool:} keeps connections open. */
    public static SluiceClient connect(String url) {
        return new SluiceClient(Urls.factory(Urls.parse(url)), true, null);
    }

    /** {@return a client over a factory that stays the caller's} */
    public static SluiceClient of(ConnectionFactory factory) {
        return new SluiceClient(factory, false, null);
    }

    /** {@return a statement, with markers written as {@code :name}, {@code :1}, {@code $1} or {@code ?}} Nothing runs until a result is subscribed to. */
    public Sql sql(String sql) {
        return new Sql(this, new StatementText(sql, factory.getMetadata()));
    }

    /**
     * {@return the work's value, once its transaction has committed} An error or a cancel rolls it back. Inside another
     * transaction it runs under a savepoint.
     */
    public <T> Mono<T> transaction(Function<SluiceClient, ? extends Mono<? extends T>> work) {
        return this.<T>transact(null, work).singleOrEmpty();
    }

    /** {@return the work's value, once its transaction has committed} The definition may be just an {@link IsolationLevel}. */
    public <T> Mono<T> transaction(
            TransactionDefinition definition, Function<SluiceClient, ? extends Mono<? extends T>> work) {
        return this.<T>transact(definition, work).singleOrEmpty();
    }

    /**
     * {@return the work's value, once its transaction has committed} After a failure the work runs again, in a new transaction, as the retry
     * decides. That sees only failures which are known to have rolled back, so a commit with an unknown outcome is never repeated.
     */
    public <T> Mono<T> transaction(Retry retry, Function<SluiceClient, ? extends Mono<? extends T>> work) {
        return retried(null, retry, work);
    }

    /** {@return the work's value, once its transaction has committed} It is retried as by {@link #transaction(Retry, Function)}. */
    public <T> Mono<T> transaction(
            TransactionDefinition definition, Retry retry, Function<SluiceClient, ? extends Mono<? extends T>> work) {
        return retried(definition, retry, work);
    }

    private <T> Mono<T> retried(
            @Nullable TransactionDefinition definition,
            Retry retry,
            Function<SluiceClient, ? extends Mono<? extends T>> work) {
        if (transaction != null) {
            return Mono.error(
                    new IllegalStateException("A transaction inside another cannot be retried: retry the outer one"));
        }
        return Retries.ofTransaction(
                retry,
                committing -> this.<T>transact(
                                definition, inside -> work.apply(inside).doOnSuccess(done -> committing.run()))
                        .singleOrEmpty());
    }

    /** {@return the number of rows changed by a script's statements} They run in order on one connection, until one fails, whose line the error names. A line that holds only a slash ends a block. Lines that only shape the output of SQL*Plus or psql are passed over. */
    public Mono<Long> script(String script) {
        return withConnection(connection -> {
                    SqlParser parser = SqlParser.of(connection);
                    return LeftOpen.refusedAfter(
                            Flux.fromIterable(ScriptReader.allOf(
                                            script,
                                            parser == null ? Syntax.STANDARD : parser.syntax(),
                                            SluiceClient::scriptLine))
                                    .concatMap(statement -> Flux.from(connection
                                                    .createStatement(statement.sql())
                                                    .execute())
                                            .concatMap(Result::getRowsUpdated)
                                            .onErrorMap(
                                                    R2dbcException.class,
                                                    failure -> Errors.prefixed(scriptLine(statement.line()), failure))),
                            connection);
                })
                .reduce(0L, Long::sum);
    }

    private static String scriptLine(int line) {
        return "Line " + line + " of the script: ";
    }

    Codecs codecs() {
        return DriverMetadata.codecsOf(factory.getMetadata());
    }

    boolean hasDocuments() {
        return factory.getMetadata() instanceof DriverMetadata driver && driver.hasDocuments();
    }

    /** {@return the work's values as they come} It completes once the transaction has committed. An error or a cancel, as by {@code take}, rolls it back. */
    public <T> Flux<T> transactionMany(Function<SluiceClient, ? extends Publisher<? extends T>> work) {
        return transact(null, work);
    }

    /** {@return what the work makes of an R2DBC connection} Inside a transaction it is that transaction's. */
    public <T> Flux<T> withConnection(Function<Connection, ? extends Publisher<? extends T>> work) {
        ClientTransaction current = transaction;
        if (current != null) {
            return Flux.defer(() -> Flux.<T>from(work.apply(current.connection())));
        }
        return lender.use(Function.identity(), work, connection -> Mono.empty());
    }

    /** Closes the pool or the embedded bridge that {@link #connect} started, if any. */
    @Override
    public void close() {
        if (ownsFactory && factory instanceof io.r2dbc.spi.Closeable pool) {
            Mono.from(pool.close()).subscribe();
        }
    }

    private <T> Flux<T> transact(
            @Nullable TransactionDefinition definition, Function<SluiceClient, ? extends Publisher<? extends T>> work) {
        ClientTransaction outer = transaction;
        Function<ClientTransaction, Publisher<? extends T>> inside =
                inner -> work.apply(new SluiceClient(factory, false, inner));
        if (outer == null) {
            return ClientTransaction.outermost(lender, definition, inside);
        }
        return definition == null
                ? withConnection(stillOpen -> outer.nested(inside))
                : Flux.error(
                        new IllegalStateException("A transaction inside another cannot have a definition of its own"));
    }
}
