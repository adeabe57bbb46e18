package io.sluice.pool;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.TransactionDefinition;
import io.r2dbc.spi.ValidationDepth;
import io.r2dbc.spi.Wrapped;
import java.lang.ref.Cleaner;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.Logger;
import reactor.util.Loggers;

/**
 * A borrower's handle on a pooled connection. Once it is closed it is dead, so a late call cannot touch the next borrower's work. Any
 * thread may use it.
 */
final class Loan implements Connection, Wrapped<Connection> {
    private static final Logger LOG = Loggers.getLogger("io.sluice.pool");
    private static final Cleaner CLEANER = Cleaner.create();

    private final Connection pooled;
    private final Handover<?> handover;
    private final Mono<Void> giveBack;
    private final AtomicBoolean closed = new AtomicBoolean();
    private final Cleaner.Cleanable watch;

    Loan(Lender lender, Connection pooled, Handover<?> handover) {
        this.pooled = pooled;
        this.handover = handover;
        this.giveBack = lender.giveBack(pooled);
        this.watch = CLEANER.register(this, new IfForgotten(closed, behind(pooled), giveBack));
    }

    /** Statements of a forgotten loan may still be at work, so its connection is closed rather than lent again. */
    private record IfForgotten(AtomicBoolean closed, Connection driver, Mono<Void> giveBack) implements Runnable {
        @Override
        public void run() {
            if (!closed.get()) {
                LOG.warn(
                        "A connection was borrowed and never closed. It has been closed now, and the pool will replace it. "
                                + "Close every connection, for example with Flux.usingWhen");
                Flux.concatDelayError(driver.close(), giveBack)
                        .onErrorComplete()
                        .subscribe();
            }
        }
    }

    private static Connection behind(Connection pooled) {
        return pooled instanceof Wrapped<?> wrapper && wrapper.unwrap() instanceof Connection inner ? inner : pooled;
    }

    /**
     * Spring's transaction manager drops its connection if it is cancelled while it begins, so that cancel ends the loan. The manager is
     * known by the class of its definition. For any other borrower a cancel means nothing: {@code take(1)} sends one as it hands the
     * connection on.
     */
    @Override
    public Mono<Void> beginTransaction(TransactionDefinition definition) {
        Mono<Void> begin = call(held -> held.beginTransaction(definition));
        if (definition == null || !definition.getClass().getName().startsWith("org.springframework.r2dbc.")) {
            return begin;
        }
        Runnable end = () -> close().onErrorComplete().subscribe();
        handover.onRealCancel(end);
        return begin.doOnCancel(end);
    }

    @Override
    public Mono<Void> beginTransaction() {
        return call(Connection::beginTransaction);
    }

    @Override
    public Statement createStatement(String sql) {
        return whileOpen(held -> held.createStatement(sql));
    }

    @Override
    public Batch createBatch() {
        return whileOpen(Connection::createBatch);
    }

    @Override
    public Mono<Void> commitTransaction() {
        return call(Connection::commitTransaction);
    }

    /** Closing has rolled back already. */
    @Override
    public Mono<Void> rollbackTransaction() {
        return call(Connection::rollbackTransaction).onErrorComplete(late -> closed.get());
    }

    @Override
    public Mono<Void> createSavepoint(String name) {
        return call(held -> held.createSavepoint(name));
    }

    @Override
    public Mono<Void> releaseSavepoint(String name) {
        return call(held -> held.releaseSavepoint(name));
    }

    @Override
    public Mono<Void> rollbackTransactionToSavepoint(String name) {
        return call(held -> held.rollbackTransactionToSavepoint(name));
    }

    @Override
    public Mono<Void> setAutoCommit(boolean autoCommit) {
        return call(held -> held.setAutoCommit(autoCommit));
    }

    @Override
    public Mono<Void> setTransactionIsolationLevel(IsolationLevel level) {
        return call(held -> held.setTransactionIsolationLevel(level));
    }

    @Override
    public Mono<Void> setLockWaitTimeout(Duration timeout) {
        return call(held -> held.setLockWaitTimeout(timeout));
    }

    @Override
    public Mono<Void> setStatementTimeout(Duration timeout) {
        return call(held -> held.setStatementTimeout(timeout));
    }

    @Override
    public Mono<Boolean> validate(ValidationDepth depth) {
        return call(held -> held.validate(depth)).onErrorReturn(false);
    }

    @Override
    public boolean isAutoCommit() {
        return closed.get() || pooled.isAutoCommit();
    }

    @Override
    public IsolationLevel getTransactionIsolationLevel() {
        return pooled.getTransactionIsolationLevel();
    }

    @Override
    public ConnectionMetadata getMetadata() {
        return pooled.getMetadata();
    }

    /** It passes over the pool's own handle, whose {@code close()} would lend the connection again while this loan is open. */
    @Override
    @SuppressWarnings("NullAway") // The SPI allows null here, and does not annotate it.
    public @Nullable Connection unwrap() {
        return closed.get() ? null : behind(pooled);
    }

    /** The connection goes back once, even if this is cancelled or called again. */
    @Override
    public Mono<Void> close() {
        return Mono.defer(() -> {
            synchronized (this) {
                closed.set(true);
            }
            watch.clean();
            return giveBack;
        });
    }

    private <T> Mono<T> call(Function<Connection, Publisher<T>> call) {
        return Mono.defer(() -> Mono.from(whileOpen(call)));
    }

    /** The driver notes the borrower when a call is made, so the lock keeps the connection from going back between the check and the call. */
    private synchronized <T> T whileOpen(Function<Connection, T> call) {
        if (closed.get()) {
            throw new IllegalStateException("The connection is closed");
        }
        return call.apply(pooled);
    }

    @Override
    public String toString() {
        return "Loan[" + getMetadata().getDatabaseProductName() + "]";
    }
}
