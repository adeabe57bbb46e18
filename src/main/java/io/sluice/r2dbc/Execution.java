package io.sluice.r2dbc;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.Result;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Interruptible;
import io.sluice.protocol.Pipelining;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.TransactionState;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import io.sluice.transport.Exchange;
import io.sluice.transport.Wire;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One run of a statement or batch, from its place in the queue to its last reply. It turns what the protocol reads into
 * {@code Result}s, and what subscribers cancel into cancels on the wire. Its state is touched only on the event loop.
 */
final class Execution implements Exchange, ResultSink, ResultBuffer.Source {
    private enum State {
        QUEUED,
        /** It is at the server, and earlier statements have yet to be answered. */
        SENT_AHEAD,
        /** It was sent ahead, and then given up. It still takes its turn, to read what the server answers. */
        WITHDRAWN,
        RUNNING,
        /** It has timed out, and the server has been asked to stop it. Its answer decides what the subscriber is told. */
        TIMING_OUT,
        /** Nobody waits for it any more. The rest of the reply is dropped, for as long as a statement may take. */
        STOPPING,
        /** Like {@link #STOPPING}, but the server has only the response timeout to end it. */
        STOPPING_BY_DEADLINE,
        ENDED
    }

    /** How far the running statement has come. */
    private enum Progress {
        UNANSWERED,
        ANSWERED,
        /** The server has been asked to stop the open result. */
        CANCELLING_ROWS
    }

    /** What a cancel is known to have done. */
    private enum Cut {
        NOTHING,
        /** A statement was kept from taking effect. */
        STATEMENT,
        /** A statement has run, and some of its rows are missing. */
        ROWS
    }

    static final Runnable NO_PRECONDITION = () -> {};

    private final ConnectionContext connection;
    private final Work work;
    private final @Nullable Duration ownTimeout;
    private final Runnable precondition;
    private final ResultsSubscription subscription;
    private final ResultAssembly results;
    private final ReadAhead readAhead;
    private State state = State.QUEUED;
    private Progress progress = Progress.UNANSWERED;

    private Cut cut = Cut.NOTHING;
    private TransactionState transactionBefore = TransactionState.IDLE;
    /** Whether a step was never sent, since the statement had been stopped. */
    private boolean leftOut;

    private boolean isPipelined;
    private long number;
    private Disposable cancelDeadline = Wire.NO_TIMER;
    private long startedAt;
    private long rowCount;
    private long pageBytes;

    /** Until its turn has come this keeps the outcome, which only a failure to send can be. */
    private Consumer<@Nullable Throwable> whenDone = failure -> failureBeforeTurn = failure;

    private @Nullable Throwable failureBeforeTurn;

    private Execution(
            ConnectionContext connection,
            List<Request> requests,
            @Nullable Duration ownTimeout,
            Runnable precondition,
            CoreSubscriber<? super Result> subscriber) {
        this.precondition = precondition;
        this.ownTimeout = ownTimeout;
        this.connection = connection;
        this.work = new Work(connection, requests);
        this.subscription = new ResultsSubscription(connection, subscriber, this);
        this.results = new ResultAssembly(connection, subscription, this);
        this.readAhead = new ReadAhead(connection, this::timeOut, this::breakStall);
    }

    /** The borrower is the one that made the statement. */
    static Flux<Result> of(ConnectionContext connection, int borrower, List<Request> requests) {
        return of(connection, borrower, requests, null, NO_PRECONDITION);
    }

    /** Without a timeout of its own it has the connection's. The precondition throws, in its turn, if it must not run. */
    static Flux<Result> of(
            ConnectionContext connection,
            int borrower,
            List<Request> requests,
            @Nullable Duration timeout,
            Runnable precondition) {
        return new Flux<>() {
            @Override
            public void subscribe(CoreSubscriber<? super Result> subscriber) {
                Execution execution = new Execution(connection, requests, timeout, precondition, subscriber);
                subscriber.onSubscribe(execution.subscription);
                connection.wire.run(() -> {
                    if (!execution.subscription.isCancelled()) {
                        execution.number = connection.transaction.orphans.issue();
                        connection.borrowing.enqueue(execution, borrower);
                    }
                });
            }
        };
    }

    @Override
    public void start(Consumer<@Nullable Throwable> done) {
        State before = state;
        whenDone = done;
        if (before == State.QUEUED && subscription.isCancelled()) {
            done.accept(null);
            return;
        }
        if (before == State.QUEUED) {
            connection.transaction.orphans.beginTurn(number);
            precondition.run();
            connection.transaction.admit(work.requests());
        }
        state = State.RUNNING;
        transactionBefore = connection.transaction.state();
        startedAt = StatementLog.now();
        readAhead.start(timeout());
        if (failureBeforeTurn != null) {
            done.accept(failureBeforeTurn);
        } else if (before == State.QUEUED) {
            send();
        } else if (before == State.WITHDRAWN) {
            stop();
        }
    }

    private void send() {
        Pipelining pipelining = connection.pipelining;
        Consumer<@Nullable Throwable> done = failure -> whenDone.accept(failure);
        try {
            if (pipelining != null && work.needsNoBegin()) {
                isPipelined = connection.transaction.isUnaffectedBy(work.requests());
                pipelining.send(work.requests(), this, done);
            } else {
                (work.needsNoBegin() ? connection.session.execute(work.requests(), this) : work.runWithBegins(this))
                        .subscribe(null, done, () -> done.accept(null));
            }
        } catch (RuntimeException unfit) {
            done.accept(unfit);
        }
    }

    @Override
    public boolean maySendAhead() {
        return !subscription.isCancelled()
                && precondition.equals(NO_PRECONDITION)
                && connection.transaction.isUnaffectedBy(work.requests())
                && requireNonNull(connection.pipelining).acceptsAhead(work.requests());
    }

    @Override
    public void sendAhead() {
        state = State.SENT_AHEAD;
        send();
    }

    @Override
    public void refuseSent() {
        if (state == State.SENT_AHEAD) {
            state = State.WITHDRAWN;
            subscription.end(
                    requireNonNull(connection.pipelining).withdraw(this)
                            ? StatementErrors.notRunBehindStall(connection)
                            : StatementErrors.unknownBehindStall(connection, work.sql()));
        }
    }

    @Override
    public boolean isAwaited() {
        return state != State.WITHDRAWN;
    }

    @Override
    public boolean letsOthersSendAhead() {
        return isPipelined
                && !isStopping()
                && state != State.TIMING_OUT
                && requireNonNull(connection.pipelining).allowsBehind(work.requests());
    }

    @Override
    public void end(@Nullable Throwable reported) {
        boolean stopped = isStopping();
        boolean cancelSent = progress == Progress.CANCELLING_ROWS;
        Throwable failure = state == State.TIMING_OUT ? afterTimeout(reported) : reported;
        if (state != State.QUEUED) {
            StatementLog.ended(
                    work.first(), connection.session.syntax(), startedAt, rowCount, stopped || cancelSent, failure);
            readAhead.stop();
            connection.transaction.afterStatements(work.requests(), transactionBefore, reported);
            failure = failure == null ? null : work.explain(failure, transactionBefore);
        }
        state = State.ENDED;
        cancelDeadline.dispose();
        boolean disconnected = connection.wire.failure() != null;
        // O-Bridge may answer a cancel by closing the socket, which is no error for the cancelled statement.
        boolean nothingIsMissed = stopped || (cancelSent && disconnected && work.isOneStatement());
        if (failure == null || nothingIsMissed) {
            subscription.end(null);
        } else if (disconnected) {
            results.abort(failure);
        } else if (work.isOneStatement()) {
            results.fail(failure);
        } else {
            results.failSkippingOthers(failure);
        }
    }

    /** A statement that has ended by itself before the cancel reached it keeps its own outcome. */
    private @Nullable Throwable afterTimeout(@Nullable Throwable reported) {
        if (cut == Cut.ROWS || (reported != null && connection.wire.failure() != null && work.onlyReads())) {
            return StatementErrors.givenUpAfter(timeout(), work.sql(), work.onlyReads());
        }
        boolean isConfirmed =
                (cut == Cut.STATEMENT || (leftOut && reported == null)) && connection.wire.failure() == null;
        return isConfirmed ? StatementErrors.cancelledAfter(timeout(), work.sql()) : reported;
    }

    @Override
    public void beginRows(Columns columns) {
        if (takesAnswer()) {
            results.beginRows(columns);
            regulate();
        }
    }

    @Override
    public boolean wantsRows() {
        return results.wantsRows();
    }

    @Override
    public void rows(RowRun run) {
        if (results.hasRows()) {
            rowCount += run.rowCount();
            pageBytes += run.weight();
            results.add(run);
            regulate();
        }
    }

    @Override
    public Mono<Boolean> wantsNextPage() {
        if (isStopped()) {
            cut = Cut.ROWS;
            return Mono.just(false);
        }
        return Mono.create(sink -> {
            readAhead.holdPage(pageBytes, () -> sink.success(!isStopped() && wantsRows()));
            pageBytes = 0;
            regulate();
        });
    }

    @Override
    public void updateCount(long count) {
        if (takesAnswer()) {
            rowCount += results.hasRows() ? 0 : count;
            results.add(new Segments.Count(count));
        }
    }

    @Override
    public void warning(Diagnostic warning) {
        if (isHeard()) {
            results.warn(warning);
            regulate();
        }
    }

    @Override
    public void outParameters(RowRun values) {
        if (takesAnswer()) {
            results.add(new SluiceOutParameters(values, connection.borrowing.rowContext()));
        }
    }

    @Override
    public void endResult() {
        // A result that the timeout has cut stays open, so that it ends in that error.
        if (state == State.RUNNING || (state == State.TIMING_OUT && cut == Cut.NOTHING)) {
            progress = Progress.ANSWERED;
            if (state == State.RUNNING) {
                cancelDeadline.dispose();
            }
            results.endResult();
            regulate();
        }
    }

    @Override
    public boolean mayStartMore() {
        if (isStopped()) {
            leftOut = true;
        }
        return !isStopped();
    }

    @Override
    public void cancelConfirmed(boolean onlyRows) {
        if (state == State.TIMING_OUT && cut == Cut.NOTHING) {
            cut = onlyRows || results.hasRows() ? Cut.ROWS : Cut.STATEMENT;
        }
    }

    private boolean isStopped() {
        return state == State.TIMING_OUT || isStopping() || state == State.ENDED;
    }

    /** Whether what the server answers still goes to the subscriber. */
    private boolean isHeard() {
        return state == State.RUNNING || state == State.TIMING_OUT;
    }

    private boolean isStopping() {
        return state == State.STOPPING || state == State.STOPPING_BY_DEADLINE;
    }

    /** Notes that the server has answered, and returns whether its answer is still wanted. */
    private boolean takesAnswer() {
        if (isHeard() && progress == Progress.UNANSWERED) {
            progress = Progress.ANSWERED;
        }
        return isHeard();
    }

    /** The statement's subscriber has left. Once it has had a result, which it may take for success, that result and the rest of a batch go on. */
    void onSubscriptionCancelled() {
        if (state == State.QUEUED) {
            connection.queue.withdraw(this);
        } else if (state == State.SENT_AHEAD) {
            state = State.WITHDRAWN;
            requireNonNull(connection.pipelining).withdraw(this);
            connection.queue.onWaitingChanged();
        } else if (state == State.RUNNING && !subscription.hasOffered()) {
            stop();
        } else {
            regulate();
        }
    }

    @Override
    public void onCancelled(ResultBuffer result) {
        // The end may be among the bytes that are being decoded now, and then there is nothing to cancel.
        if (results.isCurrent(result)) {
            connection.wire.runLater(() -> {
                if (results.isCurrent(result)
                        && progress == Progress.UNANSWERED
                        && work.hasOneBindingSet()
                        && state == State.RUNNING) {
                    // It has had only warnings, so the statement is still at work.
                    stop();
                } else if (results.isCurrent(result) && progress != Progress.CANCELLING_ROWS) {
                    progress = Progress.CANCELLING_ROWS;
                    if (connection.interruptible != null) {
                        connection.interruptible.cancelRows();
                    }
                    regulate();
                }
            });
        }
        regulate();
    }

    @Override
    public void onQueueChanged() {
        if (state == State.STOPPING && connection.closing) {
            stopByDeadline();
        }
        regulate();
    }

    @Override
    public void onProgress() {
        readAhead.progress();
        regulate();
    }

    private void regulate() {
        if (state == State.TIMING_OUT && results.unreadBytes() >= ReadAhead.BYTES) {
            giveUp();
        }
        if (state != State.RUNNING) {
            return;
        }
        if (connection.queue.hasUrgent()) {
            results.abandonStalled();
        }
        // In a transaction the server may have to finish a page first, and closing would undo the transaction.
        if (progress == Progress.CANCELLING_ROWS
                && cancelDeadline.isDisposed()
                && (!connection.transaction.isOpen() || connection.queue.hasUrgent())) {
            cancelDeadline = connection.deadline(connection.responseTimeout, "a cancel");
        }
        if (state == State.RUNNING) {
            readAhead.regulate(results.unreadBytes(), connection.queue.hasWaiting() || results.isIgnored());
        }
    }

    private void breakStall() {
        if (!results.abandonUnclaimed()) {
            connection.queue.refuseWaiting(() -> StatementErrors.notRunBehindStall(connection));
            regulate();
        }
    }

    private Duration timeout() {
        return requireNonNullElse(ownTimeout, connection.statementTimeout());
    }

    /** Where the server can be interrupted and its rows are not yet flowing, the subscriber waits for its word. */
    private void timeOut() {
        Interruptible interruptible = connection.interruptible;
        boolean awaitsAnswer = interruptible != null && !results.hasRows();
        state = State.TIMING_OUT;
        if (interruptible != null) {
            interruptible.cancelStatement();
        }
        if (awaitsAnswer) {
            startCancelDeadline();
        } else {
            giveUp();
        }
        readAhead.stop();
    }

    private void giveUp() {
        stopByDeadline();
        results.abort(StatementErrors.givenUpAfter(timeout(), work.sql(), work.onlyReads()));
    }

    private void stop() {
        state = State.STOPPING;
        if (connection.interruptible != null) {
            connection.interruptible.cancelStatement();
        }
        if (connection.interruptible != null || connection.closing) {
            stopByDeadline();
        } else {
            cancelDeadline = connection.deadline(connection.commandTimeout(), "a cancelled statement");
        }
        readAhead.stop();
    }

    private void stopByDeadline() {
        state = State.STOPPING_BY_DEADLINE;
        startCancelDeadline();
    }

    private void startCancelDeadline() {
        cancelDeadline.dispose();
        cancelDeadline = connection.deadline(connection.responseTimeout, "a cancel");
    }
}
