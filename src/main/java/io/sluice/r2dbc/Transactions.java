package io.sluice.r2dbc;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.sluice.protocol.SavepointAction;
import io.sluice.protocol.Session;
import io.sluice.protocol.TransactionOptions;
import io.sluice.transport.Wire;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A connection's transaction state. It follows the server's replies, whatever subscribers do. Each method runs in its turn in the queue. */
final class Transactions {
    private final Session session;

    // Volatile for the getters of Connection, which any thread may call.
    private volatile boolean autoCommit = true;
    private volatile @Nullable TransactionOptions open;
    private volatile IsolationLevel isolation;

    Transactions(Session session) {
        this.session = session;
        this.isolation = session.defaultIsolation();
    }

    boolean isOpen() {
        return open != null;
    }

    boolean isAutoCommit() {
        return autoCommit && open == null;
    }

    IsolationLevel isolation() {
        TransactionOptions current = open;
        return current == null ? isolation : requireNonNullElse(current.isolation(), isolation);
    }

    /** With auto-commit off, a statement opens a transaction. */
    boolean mustBegin() {
        return !autoCommit && open == null;
    }

    Mono<Void> begin(TransactionOptions options) {
        if (open == null) {
            return session.begin(options).doOnSuccess(done -> open = options);
        }
        if (options.equals(TransactionOptions.NONE)) {
            return Mono.empty();
        }
        throw new IllegalStateException("A transaction is already open, and its options cannot be changed");
    }

    Mono<Void> commit() {
        if (open == null) {
            return Mono.empty();
        }
        return session.commit().onErrorResume(this::afterFailedCommit).doOnTerminate(() -> open = null);
    }

    Mono<Void> rollback() {
        if (open == null) {
            return Mono.empty();
        }
        // After a failed rollback only a closed socket keeps the next borrower out of this transaction.
        return session.rollback()
                .doOnError(failure ->
                        session.wire().close(Wire.lost("A rollback failed: " + failure.getMessage(), failure)))
                .doOnTerminate(() -> open = null);
    }

    Mono<Void> setAutoCommit(boolean enabled) {
        if (enabled) {
            return commit().doOnTerminate(() -> autoCommit = true);
        }
        session.requireTransactions();
        autoCommit = false;
        return Mono.empty();
    }

    Mono<Void> setIsolation(IsolationLevel level) {
        return session.setIsolation(level).doOnSuccess(done -> isolation = level);
    }

    Mono<Void> savepoint(SavepointAction action, String name) {
        Mono<Void> command = session.savepoint(action, name);
        if (open != null) {
            return command;
        }
        if (action == SavepointAction.CREATE) {
            return begin(TransactionOptions.NONE).then(command);
        }
        throw new IllegalStateException("There is no savepoint " + name + ": no transaction is open");
    }

    private Mono<Void> afterFailedCommit(Throwable failure) {
        if (session.wire().failure() == null && !(failure instanceof R2dbcNonTransientResourceException)) {
            return rollback().onErrorComplete().then(Mono.error(failure));
        }
        R2dbcException unknown = new R2dbcNonTransientResourceException(
                "The outcome of the commit is unknown: it was sent and not confirmed. " + failure.getMessage(),
                "08007",
                0,
                failure);
        session.wire().close(unknown);
        return Mono.error(unknown);
    }
}
