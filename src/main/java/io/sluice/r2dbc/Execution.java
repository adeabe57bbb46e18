package io.sluice.r2dbc;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Result;
import io.sluice.protocol.Columns;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.RowRun;
import io.sluice.protocol.TransactionOptions;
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
        /** As the last, and the server has only the response timeout to end it. */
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

    /** An error whose result nobody has seen carries this many of the warnings before it. */
    private static final int WARNINGS_ON_ERROR = 100;

    private final Link link;
    private final List<Request> requests;
    private final Request request;
    private final @Nullable Duration ownTimeout;
    private final ResultOutlet outlet;
    private final ReadAhead readAhead;
    private State state = State.QUEUED;
    private Progress progress = Progress.UNANSWERED;
    private @Nullable ResultBuffer current;
    private Disposable cancelDeadline = Wire.NO_TIMER;
    private long startedAt;
    private long rowCount;
    private long pageBytes;

    /** Until its turn has come this keeps the outcome, which only a failure to send can be. */
    private Consumer<@Nullable Throwable> whenDone = failure -> failureBeforeTurn = failure;

    private @Nullable Throwable failureBeforeTurn;

    private Execution(
            Link link,
            List<Request> requests,
            @Nullable Duration ownTimeout,
            CoreSubscriber<? super Result> subscriber) {
        this.ownTimeout = ownTimeout;
        this.link = link;
        this.requests = requests;
        this.request = requests.get(0);
        this.outlet = new ResultOutlet(link, subscriber, this);
        this.readAhead = new ReadAhead(link, this::timeOut, this::breakStall);
    }

    /** The borrower is the one that made the statement. */
    static Flux<Result> of(Link link, int borrower, List<Request> requests) {
        return of(link, borrower, requests, null);
    }

    /** Without a timeout of its own it has the connection's. */
    static Flux<Result> of(Link link, int borrower, List<Request> requests, @Nullable Duration timeout) {
        return new Flux<>() {
            @Override
            public void subscribe(CoreSubscriber<? super Result> subscriber) {
                Execution execution = new Execution(link, requests, timeout, subscriber);
                subscriber.onSubscribe(execution.outlet);
                link.wire.run(() -> {
                    if (!execution.outlet.isCancelled()) {
                        link.borrowing.enqueue(execution, borrower);
                    }
                });
            }
        };
    }

    @Override
    public void start(Consumer<@Nullable Throwable> done) {
        State before = state;
        whenDone = done;
        if (before == State.QUEUED && outlet.isCancelled()) {
            done.accept(null);
            return;
        }
        state = State.RUNNING;
        startedAt = StatementLog.now();
        readAhead.start(timeout());
        if (failureBeforeTurn != null) {
            done.accept(failureBeforeTurn);
        } else if (before == State.QUEUED && !link.transactions.isReadyForStatement()) {
            link.transactions.begin(TransactionOptions.NONE).subscribe(null, done, this::sendUnlessStopped);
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
            link.session.executeAll(requests, this, failure -> whenDone.accept(failure));
        } catch (RuntimeException unfit) {
            whenDone.accept(unfit);
        }
    }

    @Override
    public boolean maySendAhead() {
        return !outlet.isCancelled() && link.session.acceptsAhead(requests) && link.transactions.isReadyForStatement();
    }

    @Override
    public void sendAhead() {
        state = State.SENT_AHEAD;
        send();
    }

    @Override
    public void refuseSent(Supplier<Throwable> reason) {
        if (state == State.SENT_AHEAD && link.session.withdraw(this)) {
            state = State.WITHDRAWN;
            outlet.end(reason.get());
        }
    }

    @Override
    public boolean isAwaited() {
        return state != State.WITHDRAWN;
    }

    @Override
    public boolean letsOthersSendAhead() {
        return state == State.RUNNING && link.session.pipelines(requests);
    }

    @Override
    public void end(@Nullable Throwable failure) {
        boolean stopped = isStopping();
        boolean cancelSent = progress == Progress.CANCELLING_ROWS;
        if (state != State.QUEUED) {
            StatementLog.ended(request, link.session.syntax(), startedAt, rowCount, stopped || cancelSent, failure);
            readAhead.stop();
        }
        state = State.ENDED;
        cancelDeadline.dispose();
        boolean disconnected = link.wire.failure() != null;
        // O-Bridge may answer a cancel by closing the socket, which is no error for the cancelled statement.
        boolean nothingIsMissed = stopped || (cancelSent && disconnected && isOneStatement());
        if (failure == null || nothingIsMissed) {
            outlet.end(null);
        } else {
            fail(failure, disconnected);
        }
    }

    /** A failure goes to the open result, after its rows. It goes to the statement's subscriber if nobody is reading one. */
    private void fail(Throwable failure, boolean atOnce) {
        ResultBuffer result = current;
        current = null;
        boolean heard = result != null && result.hasSubscriber() && !result.isCancelled();
        if (result != null && heard && !atOnce && !isOneStatement()) {
            // Statements were skipped, which somebody must learn even if these rows are cancelled before their error.
            result.whenDetached(isCut -> outlet.end(isCut ? failure : null));
            result.fail(failure);
            return;
        }
        if (result != null && !result.hasSubscriber()) {
            result.warnings().limit(WARNINGS_ON_ERROR).forEach(warning -> failure.addSuppressed(warning.exception()));
        }
        if (result != null && atOnce) {
            result.abort(failure);
        } else if (result != null) {
            result.fail(failure);
        }
        outlet.end(heard ? null : failure);
    }

    @Override
    public void beginRows(Columns columns) {
        if (state == State.RUNNING) {
            ResultBuffer result = open();
            result.describe(columns);
            outlet.offer(result);
            regulate();
        }
    }

    @Override
    public boolean wantsRows() {
        return current != null && !current.isCancelled();
    }

    @Override
    public void rows(RowRun run) {
        if (current != null) {
            rowCount += run.rowCount();
            pageBytes += run.weight();
            current.add(run);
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
        if (state == State.RUNNING) {
            rowCount += current != null && current.columns() != null ? 0 : count;
            open().add(new Segments.Count(count));
        }
    }

    /**
     * Warnings wait in their result until it has something else to show, since {@code Mono.from(execute())} takes a result for success.
     * Only a flood hands the result out early. If nobody reads it then, further warnings are dropped rather than stall the statement.
     */
    @Override
    public void warning(Diagnostic warning) {
        if (state != State.RUNNING) {
            return;
        }
        ResultBuffer result = pending();
        if (result.hasSubscriber() || result.bytes() < Math.min(2 * ReadAhead.BYTES, link.maxBufferSize / 2)) {
            result.add(new Segments.Warning(warning));
        }
        if (result.bytes() >= Math.min(ReadAhead.BYTES, link.maxBufferSize) / 2) {
            outlet.offer(result);
        }
        regulate();
    }

    @Override
    public void outParameters(RowRun values) {
        if (state == State.RUNNING) {
            open().add(new SluiceOutParameters(values, link.borrowing.reading()));
        }
    }

    @Override
    public void endResult() {
        if (state != State.RUNNING) {
            return;
        }
        ResultBuffer result = open();
        current = null;
        progress = Progress.ANSWERED;
        cancelDeadline.dispose();
        result.complete();
        outlet.offer(result);
        regulate();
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

    private ResultBuffer open() {
        progress = progress == Progress.UNANSWERED ? Progress.ANSWERED : progress;
        return pending();
    }

    private ResultBuffer pending() {
        if (current == null) {
            current = new ResultBuffer(link, this);
        }
        return current;
    }

    /** The statement's subscriber has left. Once it has had a result, which it may take for success, that result and the rest of a batch go on. */
    void onOutletCancelled() {
        if (state == State.QUEUED) {
            link.queue.withdraw(this);
        } else if (state == State.SENT_AHEAD) {
            state = State.WITHDRAWN;
            link.session.withdraw(this);
            link.queue.onWaitingChanged();
        } else if (state == State.RUNNING && !outlet.hasOffered()) {
            stop(false);
        } else {
            regulate();
        }
    }

    @Override
    public void onCancelled(ResultBuffer result) {
        // The end may be among the bytes that are being decoded now, and then there is nothing to cancel.
        if (result.equals(current)) {
            link.wire.runLater(() -> {
                if (result.equals(current) && progress == Progress.UNANSWERED && isSingle() && state == State.RUNNING) {
                    // It has had only warnings, so the statement is still at work.
                    stop(false);
                } else if (result.equals(current) && progress != Progress.CANCELLING_ROWS) {
                    progress = Progress.CANCELLING_ROWS;
                    link.session.cancelRows();
                    regulate();
                }
            });
        }
        regulate();
    }

    @Override
    public void onQueueChanged() {
        if (state == State.STOPPING && link.closing) {
            hurry();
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
        if (link.queue.hasUrgent()) {
            abandonStalledResults();
        }
        // In a transaction the server may have to finish a page first, and closing would undo the transaction.
        if (progress == Progress.CANCELLING_ROWS
                && cancelDeadline.isDisposed()
                && (!link.transactions.isOpen() || link.queue.hasUrgent())) {
            cancelDeadline = link.deadline(link.responseTimeout, "a cancel");
        }
        if (state == State.RUNNING) {
            boolean isAwaited = link.queue.hasWaiting() || isIgnored();
            readAhead.regulate(
                    outlet.heldBytes() + (current == null || outlet.holds(current) ? 0 : current.bytes()), isAwaited);
        }
    }

    /** The statement's subscriber waits for the end without reading the result, as {@code execute().then()} does. */
    private boolean isIgnored() {
        return current != null
                && !current.hasSubscriber()
                && !outlet.isCancelled()
                && !outlet.holds(current)
                && link.openResults.isEmpty();
    }

    private void abandonStalledResults() {

        if (outlet.heldBytes() >= ReadAhead.BYTES) {
            outlet.abort(GivingUp.forRollbackOrClose());
        }
        if (current != null && !current.isCancelled() && !current.hasDemand()) {
            current.abandon(GivingUp.forRollbackOrClose());
        }
    }

    private void breakStall() {

        if (current != null && !current.hasSubscriber() && (isIgnored() || outlet.wasCancelledFromOutside())) {
            // Nobody is coming for it: either it is ignored, or a cancel crossed it on its way to the subscriber.
            R2dbcException failure = GivingUp.onIgnoredResult(link);
            current.abandon(failure);
            outlet.abort(failure);
            return;
        }
        link.queue.refuseWaiting(() -> GivingUp.behindStalledResult(link));
        regulate();
    }

    private Duration timeout() {
        return requireNonNullElse(ownTimeout, link.statementTimeout());
    }

    private void timeOut() {
        stop(true);
        fail(GivingUp.afterTimeout(link, timeout(), request.sql().text()), true);
    }

    private void stop(boolean timedOut) {
        state = State.STOPPING;
        link.session.cancelStatement();
        if (timedOut || link.session.canInterrupt() || link.closing) {
            hurry();
        } else {
            cancelDeadline = link.deadline(link.patience(), "a cancelled statement");
        }
        readAhead.stop();
    }

    private void hurry() {
        state = State.STOPPING_BY_DEADLINE;
        cancelDeadline.dispose();
        cancelDeadline = link.deadline(link.responseTimeout, "a cancel");
    }
}
