package io.sluice.client;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.TransactionDefinition;
import io.r2dbc.spi.ValidationDepth;
import io.r2dbc.spi.Wrapped;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

/**
 * A borrowed connection that goes back by itself if it is left unused.
 *
 * <p>A cancel can make the borrower's operators drop a connection on its way, and Spring's transaction manager drops one if it is
 * cancelled while it begins. Nobody would ever close those. So until its first statement a loan is revocable. If the borrower turns
 * up after all, the loan borrows again and repeats the begin and the settings, which is all that had happened. Any thread may use it.
 */
final class Loan implements Connection, Wrapped<Connection> {
    /** How long a loan may be left unused. A borrower that takes longer only pays for a second borrow. */
    static final Duration GRACE = Duration.ofMillis(200);

    private enum State {
        /** It has a connection, or is getting one, on which no statement has been made. */
        UNUSED,
        REVOKED,
        IN_USE,
        CLOSED
    }

    /** A call that must be repeated on another connection. */
    private record Step(Function<Connection, Publisher<Void>> call, Kind kind) {
        enum Kind {
            BEGIN,
            AUTO_COMMIT_OFF,
            SETTING
        }
    }

    private final Lender lender;
    private final List<Step> steps = new ArrayList<>(1);

    // These are guarded by this object's lock.
    private State state = State.UNUSED;
    private Mono<Connection> arrival;
    private @Nullable Connection connection;
    private int callsUnderWay;
    private Disposable timer = Disposables.disposed();

    // These answer the getters while there is no connection.
    private final ConnectionMetadata metadata;
    private IsolationLevel isolation = IsolationLevel.READ_COMMITTED;

    Loan(Lender lender, Connection connection) {
        this.lender = lender;
        this.connection = connection;
        this.arrival = Mono.just(connection);
        this.metadata = connection.getMetadata();
    }

    /** Called after each signal that the borrower's operators may have dropped. Most borrowers have made a statement by then. */
    synchronized void revokeIfLeftUnused() {
        if (state == State.UNUSED && callsUnderWay == 0) {
            timer.dispose();
            timer = Mono.delay(GRACE).subscribe(late -> revoke());
        }
    }

    private void revoke() {
        Mono<Connection> given;
        synchronized (this) {
            if (state != State.UNUSED || callsUnderWay > 0) {
                return;
            }
            isolation = getTransactionIsolationLevel();
            given = leave(State.REVOKED);
        }
        giveBack(given).onErrorComplete().subscribe();
    }

    private synchronized Mono<Connection> leave(State next) {
        Mono<Connection> given = arrival;
        state = next;
        arrival = Mono.empty();
        connection = null;
        timer.dispose();
        return given;
    }

    private Mono<Void> giveBack(Mono<Connection> given) {
        return given.onErrorComplete().flatMap(lender::giveBack);
    }

    /** The connection, borrowed again if need be. */
    private synchronized Mono<Connection> take(State next) {
        requireOpen();
        if (state == State.REVOKED) {
            arrival = borrowAgain(List.copyOf(steps));
        }
        state = state == State.IN_USE ? state : next;
        timer.dispose();
        return arrival;
    }

    /** The cache also keeps cancels away from the borrow. */
    private Mono<Connection> borrowAgain(List<Step> done) {
        AtomicReference<Mono<Connection>> self = new AtomicReference<>();
        self.set(lender.borrow()
                .flatMap(fresh -> Flux.fromIterable(done)
                        .concatMap(step -> step.call().apply(fresh))
                        .then(Mono.just(fresh))
                        .onErrorResume(refused -> lender.giveBack(fresh).then(Mono.error(refused))))
                .doOnNext(fresh -> arrived(requireNonNull(self.get()), fresh))
                .doOnError(failure -> arrived(requireNonNull(self.get()), null))
                .cache());
        return requireNonNull(self.get());
    }

    private synchronized void arrived(Mono<Connection> awaited, @Nullable Connection fresh) {
        if (awaited.equals(arrival)) {
            connection = fresh;
            if (fresh == null) {
                leave(State.REVOKED);
            }
        }
    }

    /** Makes a call after which the loan is still revocable. If its subscriber cancels, nobody is coming back for the loan. */
    private <T> Mono<T> revocably(@Nullable Step step, Function<Connection, Publisher<T>> call) {
        return Mono.defer(() -> {
            Mono<Connection> target;
            synchronized (this) {
                target = take(State.UNUSED);
                callsUnderWay++;
                if (step != null && state == State.UNUSED) {
                    steps.add(step);
                }
            }
            return target.flatMap(held -> Mono.from(call.apply(held)))
                    .doOnError(refused -> forget(step))
                    .doFinally(this::callEnded);
        });
    }

    private synchronized void forget(@Nullable Step step) {
        steps.remove(step);
    }

    private void callEnded(SignalType how) {
        synchronized (this) {
            callsUnderWay--;
        }
        if (how == SignalType.CANCEL) {
            revoke();
        } else {
            revokeIfLeftUnused();
        }
    }

    private Mono<Void> step(Step step) {
        return revocably(step, step.call());
    }

    private Mono<Void> use(Function<Connection, Publisher<Void>> call) {
        return whenKept().flatMap(held -> Mono.from(call.apply(held)));
    }

    /** The connection, which stays for good from now on, or null if it has first to be borrowed again. */
    private synchronized @Nullable Connection keep() {
        requireOpen();
        if (connection != null) {
            state = State.IN_USE;
            timer.dispose();
        }
        return connection;
    }

    private Mono<Connection> whenKept() {
        return Mono.defer(() -> take(State.IN_USE));
    }

    @Override
    public Statement createStatement(String sql) {
        Connection held = keep();
        return held != null ? held.createStatement(sql) : new DeferredStatement(whenKept(), sql);
    }

    @Override
    public Batch createBatch() {
        Connection held = keep();
        return held != null ? held.createBatch() : new DeferredBatch(whenKept());
    }

    /** While it is revoked or closed there is nothing behind it. */
    @Override
    @SuppressWarnings("NullAway") // The SPI allows null here, and does not annotate it.
    public synchronized @Nullable Connection unwrap() {
        return isClosed() ? null : keep();
    }

    @Override
    public Mono<Void> beginTransaction() {
        return step(new Step(Connection::beginTransaction, Step.Kind.BEGIN));
    }

    @Override
    public Mono<Void> beginTransaction(TransactionDefinition definition) {
        return step(new Step(held -> held.beginTransaction(definition), Step.Kind.BEGIN));
    }

    @Override
    public Mono<Void> setAutoCommit(boolean autoCommit) {
        return autoCommit
                ? use(held -> held.setAutoCommit(true))
                : step(new Step(held -> held.setAutoCommit(false), Step.Kind.AUTO_COMMIT_OFF));
    }

    @Override
    public Mono<Void> setTransactionIsolationLevel(IsolationLevel level) {
        return step(new Step(held -> held.setTransactionIsolationLevel(level), Step.Kind.SETTING));
    }

    @Override
    public Mono<Void> setLockWaitTimeout(Duration timeout) {
        return step(new Step(held -> held.setLockWaitTimeout(timeout), Step.Kind.SETTING));
    }

    @Override
    public Mono<Void> setStatementTimeout(Duration timeout) {
        return step(new Step(held -> held.setStatementTimeout(timeout), Step.Kind.SETTING));
    }

    @Override
    public Mono<Boolean> validate(ValidationDepth depth) {
        return revocably(null, held -> held.validate(depth)).onErrorReturn(false);
    }

    @Override
    public Mono<Void> commitTransaction() {
        return Mono.defer(() -> endIfRevoked() ? Mono.empty() : use(Connection::commitTransaction));
    }

    /** A transaction that has made no statement ends without a connection. */
    private synchronized boolean endIfRevoked() {
        if (state == State.REVOKED) {
            steps.removeIf(step -> step.kind() == Step.Kind.BEGIN);
        }
        return state == State.REVOKED;
    }

    /** Closing has rolled back already. */
    @Override
    public Mono<Void> rollbackTransaction() {
        return Mono.defer(() -> isClosed() || endIfRevoked() ? Mono.empty() : use(Connection::rollbackTransaction));
    }

    @Override
    public Mono<Void> createSavepoint(String name) {
        return use(held -> held.createSavepoint(name));
    }

    @Override
    public Mono<Void> releaseSavepoint(String name) {
        return use(held -> held.releaseSavepoint(name));
    }

    @Override
    public Mono<Void> rollbackTransactionToSavepoint(String name) {
        return use(held -> held.rollbackTransactionToSavepoint(name));
    }

    @Override
    public synchronized boolean isAutoCommit() {
        return connection != null
                ? connection.isAutoCommit()
                : steps.stream().allMatch(step -> step.kind() == Step.Kind.SETTING);
    }

    @Override
    public synchronized IsolationLevel getTransactionIsolationLevel() {
        return connection != null ? connection.getTransactionIsolationLevel() : isolation;
    }

    @Override
    public ConnectionMetadata getMetadata() {
        return metadata;
    }

    /** The connection goes back once, even if this is cancelled or called again. */
    @Override
    public Mono<Void> close() {
        return Mono.defer(() -> giveBack(leave(State.CLOSED)).cache());
    }

    private void requireOpen() {
        if (isClosed()) {
            throw new IllegalStateException("The connection is closed");
        }
    }

    private synchronized boolean isClosed() {
        return state == State.CLOSED;
    }

    @Override
    public String toString() {
        return "Loan[" + metadata.getDatabaseProductName() + "]";
    }
}
