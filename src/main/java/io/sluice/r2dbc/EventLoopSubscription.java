package io.sluice.r2dbc;

import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.reactivestreams.Subscription;
import reactor.core.publisher.Operators;

/** A subscription that any thread may use, over a source that lives on the event loop. */
abstract class EventLoopSubscription implements Subscription {
    private static final AtomicLongFieldUpdater<EventLoopSubscription> DEMAND =
            AtomicLongFieldUpdater.newUpdater(EventLoopSubscription.class, "demand");

    final ConnectionContext connection;
    private volatile long demand;
    private volatile boolean cancelled;
    private boolean draining;
    private boolean drainAgain;

    EventLoopSubscription(ConnectionContext connection) {
        this.connection = connection;
    }

    /** Emits what there is demand for. Never runs inside itself. */
    abstract void emit();

    abstract void onCancel();

    /** Ends the subscription with an error, without waiting for demand. */
    abstract void abort(Throwable failure);

    /** Whether {@link #emit} could do anything with new demand. It spares the first request a trip to the event loop. */
    boolean needsWaking() {
        return true;
    }

    @Override
    public final void request(long count) {
        if (count <= 0) {
            connection.wire.run(() -> {
                abort(new IllegalArgumentException("§3.9: the request must be positive, and was " + count));
                cancel();
            });
        } else if (Operators.addCap(DEMAND, this, count) == 0 && needsWaking()) {
            connection.wire.run(this::drain);
        }
    }

    @Override
    public void cancel() {
        if (!cancelled) {
            cancelled = true;
            connection.wire.run(this::onCancel);
        }
    }

    final boolean isCancelled() {
        return cancelled;
    }

    final long demand() {
        return demand;
    }

    final void produced(int count) {
        if (demand != Long.MAX_VALUE) {
            DEMAND.addAndGet(this, -count);
        }
    }

    final void drain() {
        drainAgain = true;
        if (draining) {
            return;
        }
        draining = true;
        try {
            while (drainAgain) {
                drainAgain = false;
                emit();
            }
        } finally {
            draining = false;
        }
    }
}
