package io.sluice.r2dbc;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.protocol.LockWaits;
import io.sluice.transport.Exchange;
import io.sluice.transport.Wire;
import io.sluice.value.Codecs;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** What a pooled connection must undo between borrowers. Its state changes only on the event loop, unless a method says otherwise. */
final class Borrowing {
    /** What can be set through the API. A null lock wait is the database's own. */
    private record Defaults(
            boolean autoCommit,
            IsolationLevel isolation,
            Duration statementTimeout,
            @Nullable Duration lockWait) {}

    private final ConnectionContext connection;
    private @Nullable Duration lockWait;
    private @Nullable Defaults defaults;
    private volatile RowContext rowContext;
    private volatile boolean lent;

    Borrowing(ConnectionContext connection, Codecs codecs, @Nullable Duration lockWait) {
        this.connection = connection;
        this.rowContext = new RowContext(connection, 0, codecs);
        this.lockWait = lockWait;
    }

    /** The number of the current borrower, which a statement or call keeps from its making. Any thread may ask. */
    int borrower() {
        return rowContext.borrower();
    }

    /** How the current borrower reads rows. Any thread may ask. */
    RowContext rowContext() {
        return rowContext;
    }

    /** Queues the work, unless its borrower has given the connection back. It would then run in the next one's transaction. */
    void enqueue(Exchange exchange, int itsBorrower) {
        if (itsBorrower == borrower()) {
            connection.queue.add(exchange);
        } else {
            exchange.end(new IllegalStateException("The connection has gone back to its pool, so nothing was sent"));
        }
    }

    Mono<Void> setLockWait(Duration timeout) {
        return lockWaits().setLockWaitTimeout(timeout).doOnSuccess(done -> lockWait = timeout);
    }

    /** Whatever was set before the first borrower came is what each of them gets. Any thread may call it. */
    void begin() {
        connection.wire.run(() -> {
            if (defaults == null) {
                defaults = current();
            }
        });
    }

    void lend() {
        begin();
        lent = true;
    }

    boolean isLent() {
        return lent;
    }

    /** Any thread may subscribe. What the borrower has queued before still runs. */
    Mono<Void> reset() {
        return Mono.<Void>create(sink -> connection.wire.run(() -> {
                    rowContext = new RowContext(connection, borrower() + 1, connection.codecs);
                    lent = false;
                    sink.success();
                }))
                .then(Mono.defer(() -> Command.queued(connection, Command.Kind.URGENT, "a reset", this::restore)));
    }

    private Mono<Void> restore() {
        Defaults wanted = defaults == null ? current() : defaults;
        connection.setStatementTimeout(wanted.statementTimeout());
        if (connection.transaction.isIdle() && wanted.equals(current()) && !mayHoldValues()) {
            return Mono.empty();
        }
        return connection
                .transaction
                .rollback()
                .then(Mono.defer(() -> connection.transaction.setAutoCommit(wanted.autoCommit())))
                .then(Mono.defer(() -> wanted.isolation().equals(connection.transaction.chosenIsolation())
                        ? Mono.empty()
                        : connection.transaction.setIsolation(wanted.isolation())))
                .then(Mono.defer(() -> restoreLockWait(wanted.lockWait())))
                .then(Mono.defer(() ->
                        mayHoldValues() ? requireNonNull(connection.heldValues).freeAll() : Mono.empty()))
                .doOnError(failure -> connection.wire.close(Wire.lost(
                        "The connection could not be reset for its next borrower: " + failure.getMessage(), failure)));
    }

    private Mono<Void> restoreLockWait(@Nullable Duration wanted) {
        if (Objects.equals(wanted, lockWait)) {
            return Mono.empty();
        }
        return wanted != null
                ? setLockWait(wanted)
                : lockWaits().resetLockWaitTimeout().doOnSuccess(done -> lockWait = null);
    }

    private Defaults current() {
        return new Defaults(
                !connection.transaction.isManual(),
                connection.transaction.chosenIsolation(),
                connection.statementTimeout(),
                lockWait);
    }

    private boolean mayHoldValues() {
        return connection.heldValues != null && connection.heldValues.mayHoldValues();
    }

    private LockWaits lockWaits() {
        LockWaits lockWaits = connection.session.ability(LockWaits.class);
        if (lockWaits == null) {
            throw LockWaits.lackedBy(connection.session.metadata().getDatabaseProductName());
        }
        return lockWaits;
    }
}
