package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.Result.Segment;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import java.util.ArrayDeque;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Operators;

/** Holds one result's rows and other segments from their arrival until its one subscriber asks for them. */
final class ResultBuffer extends EventLoopSubscription {
    /** The side that fills the buffer. */
    interface Source {
        void onProgress();

        void onCancelled(ResultBuffer result);
    }

    /** What a subscriber makes of segments. */
    interface Reader {
        /** Whether the segment is emitted. It may throw, to end the result with that error. */
        boolean selects(Segment segment);

        Object map(Segment segment);
    }

    private static final AtomicIntegerFieldUpdater<ResultBuffer> CLAIMED =
            AtomicIntegerFieldUpdater.newUpdater(ResultBuffer.class, "claimed");

    private final Source source;
    private final RowContext rowContext;
    private volatile int claimed;

    /** Each is a {@link RowRun} or a {@link Segment}. */
    private final ArrayDeque<Object> items = new ArrayDeque<>(2);

    private @Nullable Columns columns;
    private int nextRow;
    private long bytes;
    private boolean ended;
    private volatile boolean cancelledBySubscriber;
    private @Nullable Throwable failure;
    private @Nullable CoreSubscriber<Object> subscriber;
    private @Nullable Reader reader;
    private @Nullable Consumer<Boolean> onDetached;

    ResultBuffer(ConnectionContext connection, Source source) {
        super(connection);
        this.source = source;
        this.rowContext = connection.borrowing.rowContext();
    }

    /** Any thread may call it. */
    void subscribe(CoreSubscriber<Object> newSubscriber, Reader newReader) {
        try {
            claim();
        } catch (IllegalStateException consumed) {
            Operators.error(newSubscriber, consumed);
            return;
        }
        newSubscriber.onSubscribe(this);
        connection.wire.run(() -> attach(newSubscriber, newReader));
    }

    /** Throws if the result has been consumed. Any thread may call it. */
    void claim() {
        if (!CLAIMED.compareAndSet(this, 0, 1)) {
            throw new IllegalStateException("A Result can be consumed only once");
        }
    }

    /** The count of a result that is complete and has nothing else, or null. */
    Segments.@Nullable Count loneCount() {
        return ended && failure == null && items.size() == 1 && items.peek() instanceof Segments.Count count
                ? count
                : null;
    }

    private void attach(CoreSubscriber<Object> newSubscriber, Reader newReader) {
        if (!isCancelled()) {
            subscriber = newSubscriber;
            reader = newReader;
            connection.openResults.add(this);
            drain();
        } else if (failure != null && !cancelledBySubscriber) {
            newSubscriber.onError(failure);
        }
    }

    /** Called before the result is handed out. */
    void describe(Columns announced) {
        columns = announced;
    }

    @Nullable
    Columns columns() {
        return columns;
    }

    boolean hasSubscriber() {
        return claimed != 0;
    }

    boolean hasDemand() {
        return demand() > 0;
    }

    long bytes() {
        return bytes;
    }

    void add(Object runOrSegment) {
        if (!isCancelled()) {
            bytes += weight(runOrSegment);
            items.add(runOrSegment);
            drain();
        }
    }

    private static long weight(Object item) {
        return item instanceof RowRun run
                ? run.weight()
                : item instanceof Segments.Warning warning ? warning.weight() : 0;
    }

    /** The warnings that wait here. */
    Stream<Segments.Warning> warnings() {
        return items.stream().filter(Segments.Warning.class::isInstance).map(Segments.Warning.class::cast);
    }

    void complete() {
        ended = true;
        drain();
    }

    /** The server's refusal is a segment like any other, and follows the rows. */
    void fail(Throwable error) {
        if (error instanceof R2dbcException refusal) {
            add(new Segments.Failure(refusal));
            complete();
        } else {
            abort(error);
        }
    }

    @Override
    void abort(Throwable error) {
        if (failure == null) {
            failure = error;
        }
        complete();
    }

    /** Tells the listener, once the subscriber is done, whether it left before the end. */
    void whenDetached(Consumer<Boolean> listener) {
        onDetached = listener;
    }

    /** Cancels the result over its subscriber's head, and tells it why. */
    void abandon(Throwable reason) {
        items.clear();
        abort(reason);
        super.cancel();
    }

    @Override
    public void cancel() {
        cancelledBySubscriber = true;
        super.cancel();
    }

    @Override
    void onCancel() {
        CoreSubscriber<Object> target = detach();
        // An abandoned result whose subscriber was busy in onNext has yet to tell it.
        if (target != null && failure != null && !cancelledBySubscriber) {
            connection.wire.runLater(() -> {
                if (!cancelledBySubscriber) {
                    target.onError(failure);
                }
            });
        }
        source.onCancelled(this);
    }

    @Override
    void emit() {
        if (subscriber == null || reader == null) {
            return;
        }
        boolean progress;
        try {
            progress = emitItems(subscriber, reader);
        } catch (RuntimeException | Error thrown) {
            CoreSubscriber<Object> target = detach();
            cancel();
            if (target != null) {
                target.onError(thrown);
            }
            return;
        }
        if (ended && !isCancelled() && (items.isEmpty() || failure != null)) {
            CoreSubscriber<Object> target = detach();
            if (target != null && failure != null) {
                target.onError(failure);
            } else if (target != null) {
                target.onComplete();
            }
        }
        if (progress) {
            source.onProgress();
        }
    }

    private boolean emitItems(CoreSubscriber<Object> target, Reader segments) {
        boolean progress = false;
        for (Object item = items.peek(); item != null && !isCancelled(); item = items.peek()) {
            if (item instanceof RowRun run) {
                if (!hasDemand()) {
                    break;
                }
                emitRows(run, target, segments);
            } else if (!segments.selects((Segment) item)) {
                bytes -= weight(items.remove());
            } else if (hasDemand()) {
                bytes -= weight(items.remove());
                produced(1);
                target.onNext(segments.map((Segment) item));
            } else {
                break;
            }
            progress = true;
        }
        return progress;
    }

    /** The path of every row. */
    private void emitRows(RowRun run, CoreSubscriber<Object> target, Reader segments) {
        long wanted = demand();

        int index = nextRow;
        int emitted = 0;
        while (index < run.rowCount() && emitted < wanted && !isCancelled()) {
            SluiceRow row = new SluiceRow(run, index++, rowContext);
            if (segments.selects(row)) {
                emitted++;
                target.onNext(segments.map(row));
            }
        }
        produced(emitted);
        nextRow = index;
        if (index == run.rowCount() && items.poll() != null) {
            nextRow = 0;
            bytes -= run.weight();
        }
    }

    private @Nullable CoreSubscriber<Object> detach() {
        CoreSubscriber<Object> target = subscriber;
        subscriber = null;
        boolean isCut = isCancelled() && !items.isEmpty();
        Consumer<Boolean> listener = onDetached;
        onDetached = null;
        reader = null;
        items.clear();
        bytes = 0;
        connection.openResults.remove(this);
        if (listener != null) {
            listener.accept(isCut);
        }
        return target;
    }
}
