package io.sluice.r2dbc;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.Result;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import io.sluice.transport.Exchange;
import io.sluice.transport.Wire;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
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
        /** Cancelled or timed out as a whole. The rest of the reply is dropped, for as long as a statement may take. */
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

    private final ConnectionContext connection;
    private final List<Request> requests;
    private final Request request;
    private final @Nullable Duration ownTimeout;
    private final ResultsSubscription subscription;
    private final ResultAssembly results;
    private final ReadAhead readAhead;
    private State state = State.QUEUED;
    private Progress progress = Progress.UNANSWERED;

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
            CoreSubscriber<? super Result> subscriber) {
        this.ownTimeout = ownTimeout;
        this.connection = connection;
        this.requests = requests;
        this.request = requests.get(0);
        this.subscription = new ResultsSubscription(connection, subscriber, this);
        this.results = new ResultAssembly(connection, subscription, this);
        this.readAhead = new ReadAhead(connection, this::timeOut, this::breakStall);
    }

    /** The borrower is the one that made the statement. */
    static Flux<Result> of(ConnectionContext connection, int borrower, List<Request> requests) {
        return of(connection, borrower, requests, null);
    }

    /** Without a timeout of its own it has the connection's. */
    static Flux<Result> of(
            ConnectionContext connection, int borrower, List<Request> requests, @Nullable Duration timeout) {
        return new Flux<>() {
            @Override
            public void subscribe(CoreSubscriber<? super Result> subscriber) {
                Execution execution = new Execution(connection, requests, timeout, subscriber);
                subscriber.onSubscribe(execution.subscription);
                connection.wire.run(() -> {
                    if (!execution.subscription.isCancelled()) {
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
        state = State.RUNNING;
        startedAt = StatementLog.now();
        readAhead.start(timeout());
        if (failureBeforeTurn != null) {
            done.accept(failureBeforeTurn);
        } else if (before == State.QUEUED && !connection.transaction.isReadyForStatement()) {
            connection.transaction.begin(TransactionOptions.NONE).subscribe(null, done, this::sendUnlessStopped);
        } else if (before == State.QUEUED) {
            send();
        } else if (before == State.WITHDRAWN) {
            stop(false);
        }
    }

    private void sendUnlessStopped() {
        if (isStopped()) {
            whenDone.accept(null);
        } else {
            send();
        }
    }

    private void send() {
        try {
            connection.session.executeAll(requests, this, failure -> whenDone.accept(failure));
        } catch (RuntimeException unfit) {
            whenDone.accept(unfit);
        }
    }

    @Override
    public boolean maySendAhead() {
        return !subscription.isCancelled()
                && connection.session.acceptsAhead(requests)
                && connection.transaction.isReadyForStatement();
    }

    @Override
    public void sendAhead() {
        state = State.SENT_AHEAD;
        send();
    }

    @Override
    public void refuseSent(Supplier<Throwable> reason) {
        if (state == State.SENT_AHEAD && connection.session.withdraw(this)) {
            state = State.WITHDRAWN;
            subscription.end(reason.get());
        }
    }

    @Override
    public boolean isAwaited() {
        return state != State.WITHDRAWN;
    }

    @Override
    public boolean letsOthersSendAhead() {
        return state == State.RUNNING && connection.session.pipelines(requests);
    }

    @Override
    public void end(@Nullable Throwable failure) {
        boolean stopped = isStopping();
        boolean cancelSent = progress == Progress.CANCELLING_ROWS;
        if (state != State.QUEUED) {
            StatementLog.ended(
                    request, connection.session.syntax(), startedAt, rowCount, stopped || cancelSent, failure);
            readAhead.stop();
        }
        state = State.ENDED;
        cancelDeadline.dispose();
        boolean disconnected = connection.wire.failure() != null;
        // O-Bridge may answer a cancel by closing the socket, which is no error for the cancelled statement.
        boolean nothingIsMissed = stopped || (cancelSent && disconnected && isOneStatement());
        if (failure == null || nothingIsMissed) {
            subscription.end(null);
        } else if (disconnected) {
            results.abort(failure);
        } else if (isOneStatement()) {
            results.fail(failure);
        } else {
            results.failSkippingOthers(failure);
        }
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
        if (state == State.RUNNING) {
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
        if (state == State.RUNNING) {
            progress = Progress.ANSWERED;
            cancelDeadline.dispose();
            results.endResult();
            regulate();
        }
    }

    @Override
    public boolean isStopped() {
        return isStopping() || state == State.ENDED;
    }

    private boolean isStopping() {
        return state == State.STOPPING || state == State.STOPPING_BY_DEADLINE;
    }

    private boolean isSingle() {
        return requests.size() == 1 && request.bindings().size() == 1;
    }

    private boolean isOneStatement() {
        return isSingle() && !request.sql().outline().isCompound();
    }

    /** Notes that the server has answered, and returns whether its answer is still wanted. */
    private boolean takesAnswer() {
        if (state == State.RUNNING && progress == Progress.UNANSWERED) {
            progress = Progress.ANSWERED;
        }
        return state == State.RUNNING;
    }

    /** The statement's subscriber has left. Once it has had a result, which it may take for success, that result and the rest of a batch go on. */
    void onSubscriptionCancelled() {
        if (state == State.QUEUED) {
            connection.queue.withdraw(this);
        } else if (state == State.SENT_AHEAD) {
            state = State.WITHDRAWN;
            connection.session.withdraw(this);
            connection.queue.onWaitingChanged();
        } else if (state == State.RUNNING && !subscription.hasOffered()) {
            stop(false);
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
                        && isSingle()
                        && state == State.RUNNING) {
                    // It has had only warnings, so the statement is still at work.
                    stop(false);
                } else if (results.isCurrent(result) && progress != Progress.CANCELLING_ROWS) {
                    progress = Progress.CANCELLING_ROWS;
                    connection.session.cancelRows();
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
            connection.queue.refuseWaiting(() -> AbandonmentErrors.behindStalledResult(connection));
            regulate();
        }
    }

    private Duration timeout() {
        return requireNonNullElse(ownTimeout, connection.statementTimeout());
    }

    private void timeOut() {
        stop(true);
        results.abort(AbandonmentErrors.afterTimeout(
                connection, timeout(), request.sql().text()));
    }

    private void stop(boolean timedOut) {
        state = State.STOPPING;
        connection.session.cancelStatement();
        if (timedOut || connection.session.canInterrupt() || connection.closing) {
            stopByDeadline();
        } else {
            cancelDeadline = connection.deadline(connection.commandTimeout(), "a cancelled statement");
        }
        readAhead.stop();
    }

    private void stopByDeadline() {
        state = State.STOPPING_BY_DEADLINE;
        cancelDeadline.dispose();
        cancelDeadline = connection.deadline(connection.responseTimeout, "a cancel");
    }
}
