package io.sluice.r2dbc;

import io.r2dbc.spi.Result;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;

/** Hands a statement's {@code Result}s to the subscriber of {@code execute()}, as it asks for them. */
final class ResultsSubscription extends EventLoopSubscription {
    private final Execution execution;
    private final ArrayDeque<ResultBuffer> held = new ArrayDeque<>(2);
    private @Nullable CoreSubscriber<? super Result> subscriber;
    private @Nullable ResultBuffer lastOffered;
    private long bytesBeforeLast;
    private volatile boolean offered;
    private volatile @Nullable Thread emittingThread;
    private volatile boolean cancelledFromOutside;
    private boolean ended;
    private @Nullable Throwable failure;

    ResultsSubscription(ConnectionContext connection, CoreSubscriber<? super Result> subscriber, Execution execution) {
        super(connection);
        this.subscriber = subscriber;
        this.execution = execution;
    }

    /** Offering a result a second time does nothing. */
    void offer(ResultBuffer result) {
        if (result.equals(lastOffered)) {
            return;
        }
        lastOffered = result;
        offered = true;
        if (subscriber == null || isCancelled()) {
            result.cancel();
            return;
        }
        bytesBeforeLast += held.isEmpty() ? 0 : held.getLast().bytes();
        held.add(result);
        drain();
    }

    boolean hasOffered() {
        return offered;
    }

    boolean wasOffered(ResultBuffer result) {
        return result.equals(lastOffered);
    }

    boolean holds(ResultBuffer result) {
        return result.equals(held.peekLast());
    }

    /** The rows of the results that have not been asked for. Only the last of them can still grow. */
    long heldBytes() {
        return held.isEmpty() ? 0 : bytesBeforeLast + held.getLast().bytes();
    }

    /** {@code Mono.from} cancels while it is given a result, and means to read it. Any other cancel may have crossed one. */
    boolean wasCancelledFromOutside() {
        return cancelledFromOutside;
    }

    /** A failure follows the results that came before it, unless the connection is gone. The first end stands. */
    void end(@Nullable Throwable error) {
        if (ended) {
            return;
        }
        if (error != null && (subscriber == null || isCancelled())) {
            StatementLog.unheard("a statement", error);
        } else if (error != null && connection.wire.failure() != null) {
            abort(error);
        } else {
            failure = error;
            ended = true;
            drain();
        }
    }

    @Override
    void abort(Throwable error) {
        CoreSubscriber<? super Result> target = subscriber;
        release();
        if (target != null && !isCancelled()) {
            target.onError(error);
        }
    }

    @Override
    boolean needsWaking() {
        return offered;
    }

    @Override
    void emit() {
        while (subscriber != null && !isCancelled() && !held.isEmpty() && demand() > 0) {
            ResultBuffer result = held.remove();
            bytesBeforeLast = held.size() <= 1 ? 0 : bytesBeforeLast - result.bytes();
            produced(1);
            emittingThread = Thread.currentThread();
            subscriber.onNext(new SluiceResult(result));
            emittingThread = null;
            execution.onProgress();
        }
        CoreSubscriber<? super Result> target = subscriber;
        if (ended && held.isEmpty() && target != null && !isCancelled()) {
            subscriber = null;
            if (failure == null) {
                target.onComplete();
            } else {
                target.onError(failure);
            }
        }
    }

    @Override
    public void cancel() {
        if (!isCancelled()) {
            cancelledFromOutside = !Thread.currentThread().equals(emittingThread);
        }
        super.cancel();
    }

    @Override
    void onCancel() {
        release();
        execution.onSubscriptionCancelled();
    }

    private void release() {
        subscriber = null;
        List<ResultBuffer> unwanted = List.copyOf(held);
        held.clear();
        bytesBeforeLast = 0;
        unwanted.forEach(ResultBuffer::cancel);
    }
}
