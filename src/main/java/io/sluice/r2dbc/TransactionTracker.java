package io.sluice.r2dbc;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Request;
import io.sluice.protocol.SavepointAction;
import io.sluice.protocol.Savepoints;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.Session;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionOwner;
import io.sluice.protocol.TransactionReports;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.ParsedSql;
import io.sluice.transport.Wire;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The one owner of a connection's transaction state. The server's replies are its source: their reports where the protocol has them, and
 * otherwise their answers to the calls made here. Each method that returns a {@code Mono} runs in its turn in the queue. The state changes
 * only on the event loop, and is volatile for the getters of {@code Connection}.
 */
final class TransactionTracker implements TransactionOwner {
    /** What has become of the latest begin that came through the API. */
    private enum Begin {
        /** There is no such transaction. One that is open was begun by SQL. */
        NONE,
        /** It waits to travel with the next request. */
        DEFERRED,
        /** It has travelled, and that request is not yet answered. */
        SENT,
        CONFIRMED
    }

    private final Session session;
    private final @Nullable TransactionReports reports;
    private volatile TransactionState reported = TransactionState.IDLE;
    private volatile Begin begin = Begin.NONE;
    private volatile TransactionOptions options = TransactionOptions.NONE;
    private volatile boolean manual;
    private volatile IsolationLevel chosenIsolation;

    /** Whether the open transaction was begun through the API and has done nothing since. */
    private boolean isEmpty;

    final Orphans orphans = new Orphans();

    /** Whether the server has told the state since the running statement was admitted. */
    private boolean isFresh;

    private long transactionsEnded;

    TransactionTracker(Session session) {
        this.session = session;
        this.reports = session.ability(TransactionReports.class);
        this.chosenIsolation = session.defaultIsolation();
        if (reports != null) {
            reports.reportTo(this);
        }
    }

    @Override
    public void report(TransactionState state) {
        transactionsEnded += reported.isOpen() && !state.isOpen() ? 1 : 0;
        reported = state;
        isFresh = true;
        if (begin != Begin.DEFERRED && !state.isOpen()) {
            begin = Begin.NONE;
            options = TransactionOptions.NONE;
            isEmpty = false;
        } else if (begin == Begin.SENT) {
            begin = Begin.CONFIRMED;
        }
    }

    @Override
    public TransactionState state() {
        Begin now = begin;
        return now == Begin.DEFERRED || now == Begin.SENT ? TransactionState.OPEN : reported;
    }

    @Override
    public boolean hasDeferredBegin() {
        return begin == Begin.DEFERRED;
    }

    @Override
    public @Nullable TransactionOptions takeBegin() {
        if (begin != Begin.DEFERRED) {
            return null;
        }
        begin = Begin.SENT;
        return options;
    }

    boolean isOpen() {
        return state().isOpen();
    }

    boolean isIdle() {
        return state() == TransactionState.IDLE;
    }

    /** Whether auto-commit was switched off through the API. */
    boolean isManual() {
        return manual;
    }

    boolean isAutoCommit() {
        return !manual && state().isAutoCommit();
    }

    /** The level that was last set through the API, or else the one at login. */
    IsolationLevel chosenIsolation() {
        return chosenIsolation;
    }

    IsolationLevel isolation() {
        IsolationLevel inForce = reports == null ? null : reports.reportedIsolation();
        return inForce != null ? inForce : requireNonNullElse(options.isolation(), chosenIsolation);
    }

    /**
     * Whether these statements are sure to find the transaction as it is now, and to leave it so. Only then may they be pipelined. A
     * failure can end a transaction that SQL has begun, whereas one of the API's stays, failed, until it is rolled back.
     */
    boolean isUnaffectedBy(List<Request> requests) {
        if (reports == null) {
            return !mustBegin();
        }
        for (Request request : requests) {
            if (!request.sql().outline().isOrdinary()) {
                return false;
            }
        }
        return begin != Begin.NONE || (reported == TransactionState.IDLE && !manual);
    }

    /** With auto-commit off, a statement opens a transaction. */
    boolean mustBegin() {
        return manual && state().isAutoCommit();
    }

    /** Tells one transaction from the next. It is 0 wherever a statement would commit by itself. */
    long identity() {
        return isAutoCommit() ? 0 : 1 + transactionsEnded;
    }

    /**
     * Called when a statement's turn has come. It throws if the statement would run outside the transaction that it was queued for. With
     * auto-commit off it begins the next one, if that costs no trip.
     */
    void admit(List<Request> requests) {
        isFresh = false;
        if (requests.get(0).sql().outline().endsTransaction()) {
            orphans.endHere();
        } else {
            try {
                orphans.requireNone();
            } catch (R2dbcException refused) {
                List<ParsedSql> lastText =
                        requests.get(requests.size() - 1).sql().parts();
                if (lastText.get(lastText.size() - 1).outline().endsTransaction()) {
                    orphans.endHere();
                }
                throw refused;
            }
        }
        if (manual && canDefer(TransactionOptions.NONE)) {
            begun(Begin.DEFERRED, TransactionOptions.NONE);
        }
    }

    private boolean canDefer(TransactionOptions wanted) {
        return isIdle() && reports != null && reports.canDeferBegin(wanted);
    }

    /** Called when statements have ended, before their subscriber is told. */
    void afterStatements(List<Request> requests, TransactionState before, @Nullable Throwable failure) {
        isEmpty = false;
        boolean hasEnd = false;
        for (Request request : requests) {
            hasEnd |= request.sql().hasTransactionEnd();
        }
        if (hasEnd && reports != null && begin == Begin.CONFIRMED) {
            // The SQL may have ended the API's transaction and begun one of its own.
            begin = Begin.NONE;
        }
        transactionsEnded += hasEnd ? 1 : 0;
        if (failure != null && state() == TransactionState.ROLLED_BACK && isFresh) {
            orphans.refuseQueued(Orphans::afterRollback);
        } else if (failure != null && before.isOpen() && !isOpen() && !hasEnd) {
            boolean isUndone = failure instanceof R2dbcRollbackException
                    || requests.stream()
                            .allMatch(request -> request.sql().outline().isOrdinary());
            orphans.refuseQueued(isUndone ? Orphans::afterRollback : Orphans::afterUnknownEnd);
        }
    }

    Mono<Void> beginIfManual() {
        return mustBegin() ? begin(TransactionOptions.NONE) : Mono.empty();
    }

    Mono<Void> begin(TransactionOptions wanted) {
        if (isOpen() && wanted.isPlain()) {
            return Mono.empty();
        }
        if (isOpen()) {
            throw new IllegalStateException("A transaction is already open, and its options cannot be changed");
        }
        if (canDefer(wanted)) {
            begun(Begin.DEFERRED, wanted);
            return StatementLog.logged("begin", Mono.empty());
        }
        return StatementLog.logged("begin", Mono.defer(() -> session.begin(wanted)))
                .doOnError(failure -> orphans.refuseQueued(Orphans::afterFailedBegin))
                .doOnSuccess(done -> {
                    answered(TransactionState.OPEN);
                    begun(Begin.CONFIRMED, wanted);
                });
    }

    private void begun(Begin how, TransactionOptions with) {
        options = with;
        begin = how;
        isEmpty = true;
    }

    /** Where the server reports nothing, its answer to a call says what the state is. */
    private void answered(TransactionState state) {
        if (reports == null) {
            report(state);
        }
    }

    Mono<Void> commit() {
        R2dbcException refusal = orphans.endHere();
        return refusal != null
                ? rollback().then(Mono.error(refusal))
                : end("commit", () -> session.commit().onErrorResume(this::afterFailedCommit));
    }

    /** After a failed rollback only a closed socket keeps the next borrower out of this transaction. */
    Mono<Void> rollback() {
        return end(
                "rollback",
                () -> session.rollback()
                        .doOnError(failure -> session.wire()
                                .close(Wire.lost("A rollback failed: " + failure.getMessage(), failure))));
    }

    private Mono<Void> end(String name, Supplier<Mono<Void>> how) {
        orphans.endHere();
        transactionsEnded++;
        if (begin == Begin.DEFERRED) {
            // The server has never heard of this transaction.
            begin = Begin.NONE;
            report(reported);
            return StatementLog.logged(name, Mono.empty());
        }
        return isIdle()
                ? Mono.empty()
                : StatementLog.logged(name, how.get()).doOnTerminate(() -> answered(TransactionState.IDLE));
    }

    private Mono<Void> afterFailedCommit(Throwable failure) {
        if (session.wire().failure() == null && !(failure instanceof R2dbcNonTransientResourceException)) {
            return rollback().onErrorComplete().then(Mono.error(failure));
        }
        R2dbcException unknown = StatementErrors.unknownCommit(failure);
        session.wire().close(unknown);
        return Mono.error(unknown);
    }

    Mono<Void> setAutoCommit(boolean enabled) {
        if (enabled) {
            return Sequencing.always(commit(), () -> {
                manual = false;
                return reports != null && state() == TransactionState.MANUAL
                        ? reports.resumeAutoCommit()
                        : Mono.empty();
            });
        }
        session.requireTransactions();
        manual = true;
        return Mono.empty();
    }

    /** Few databases can change the level of a transaction, so one that has done nothing is begun again. */
    Mono<Void> setIsolation(IsolationLevel level) {
        Mono<Void> choose = Mono.defer(() -> session.setIsolation(level)).doOnSuccess(done -> chosenIsolation = level);
        if (!isOpen() || level.equals(isolation())) {
            return choose;
        }
        if (!isEmpty) {
            throw new IllegalStateException("The open transaction's isolation level cannot be changed to "
                    + level.asSql() + " any more. Set it before the first statement, or give it to beginTransaction");
        }
        TransactionOptions before = options;
        return rollback()
                .then(Sequencing.always(
                        choose,
                        () -> begin(level.equals(chosenIsolation) ? before.with((IsolationLevel) null) : before)));
    }

    /** R2DBC asks for a release to do nothing where the database has no such thing. */
    Mono<Void> savepoint(SavepointAction action, String name) {
        Savepoints savepoints = session.ability(Savepoints.class);
        if (savepoints == null && action == SavepointAction.RELEASE) {
            return Mono.empty();
        }
        if (savepoints == null) {
            session.requireTransactions();
            throw Errors.unsupported(session.metadata().getDatabaseProductName(), "savepoints");
        }
        orphans.requireNone();
        if (!isOpen() && action != SavepointAction.CREATE) {
            throw new IllegalStateException("There is no savepoint " + name + ": no transaction is open");
        }
        Mono<Void> command = savepoints.savepoint(action, name);
        return begin(TransactionOptions.NONE).then(command.doFirst(() -> isEmpty = false));
    }
}
