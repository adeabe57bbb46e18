package io.sluice.r2dbc;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.sluice.protocol.SavepointAction;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.Session;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.transport.Wire;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A connection's transaction. Where the server reports its state, that decides, however the transaction began or ended. Elsewhere it
 * follows the answers to the calls made here. Each method that returns a {@code Mono} runs in its turn in the queue.
 */
final class TransactionTracker {
    private final Session session;

    // These are volatile for the getters of Connection, which any thread may call.
    private volatile boolean autoCommit = true;
    private volatile @Nullable TransactionOptions begun;
    private volatile IsolationLevel isolation;

    TransactionTracker(Session session) {
        this.session = session;
        this.isolation = session.defaultIsolation();
    }

    private TransactionState state() {
        TransactionState reported = session.reportedState();
        return reported != null ? reported : begun == null ? TransactionState.IDLE : TransactionState.OPEN;
    }

    boolean isOpen() {
        return state().isOpen();
    }

    boolean isIdle() {
        return state() == TransactionState.IDLE;
    }

    /** Whether auto-commit was switched off through the API. */
    boolean isManual() {
        return !autoCommit;
    }

    /** The level that was last set through the API, or else the one at login. */
    IsolationLevel chosenIsolation() {
        return isolation;
    }

    boolean isAutoCommit() {
        return autoCommit && state().isAutoCommit();
    }

    IsolationLevel isolation() {
        IsolationLevel reported = session.reportedIsolation();
        TransactionOptions current = isOpen() ? begun : null;
        return reported != null
                ? reported
                : current == null ? isolation : requireNonNullElse(current.isolation(), isolation);
    }

    /** With auto-commit off, a statement opens a transaction. */
    boolean mustBegin() {
        return !autoCommit && state().isAutoCommit();
    }

    /** Whether a statement is sure of its transaction without waiting for a begin, even if the ones before it have yet to be answered. */
    boolean isReadyForStatement() {
        return autoCommit || session.beginWithNext(TransactionOptions.NONE) || !mustBegin();
    }

    Mono<Void> begin(TransactionOptions options) {
        if (state() == TransactionState.IDLE && session.beginWithNext(options)) {
            begun = options;
            return StatementLog.logged("begin", Mono.empty());
        }
        if (!isOpen()) {
            return StatementLog.logged("begin", session.begin(options)).doOnSuccess(done -> begun = options);
        }
        if (options.equals(TransactionOptions.NONE)) {
            return Mono.empty();
        }
        throw new IllegalStateException("A transaction is already open, and its options cannot be changed");
    }

    Mono<Void> commit() {
        if (isIdle()) {
            return Mono.empty();
        }
        return StatementLog.logged("commit", session.commit())
                .onErrorResume(this::afterFailedCommit)
                .doOnTerminate(() -> begun = null);
    }

    Mono<Void> rollback() {
        if (isIdle()) {
            return Mono.empty();
        }
        // After a failed rollback only a closed socket keeps the next borrower out of this transaction.
        return StatementLog.logged("rollback", session.rollback())
                .doOnError(failure ->
                        session.wire().close(Wire.lost("A rollback failed: " + failure.getMessage(), failure)))
                .doOnTerminate(() -> begun = null);
    }

    Mono<Void> setAutoCommit(boolean enabled) {
        if (enabled) {
            return Sequencing.always(commit(), () -> {
                autoCommit = true;
                return state() == TransactionState.MANUAL ? session.resumeAutoCommit() : Mono.empty();
            });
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
        if (isOpen()) {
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
