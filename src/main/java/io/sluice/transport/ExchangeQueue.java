package io.sluice.transport;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs a connection's exchanges one at a time, in order. Where they allow it, their requests are pipelined. Touched only on the event loop. */
public final class ExchangeQueue {
    private static final int MAX_SENT_AHEAD = 128;

    private final Wire wire;
    private final ArrayDeque<Exchange> sentAhead = new ArrayDeque<>(1);
    private final int capacity;
    private final Set<Exchange> waiting = new LinkedHashSet<>();
    private @Nullable Exchange running;
    private int urgent;
    private boolean advancing;

    public ExchangeQueue(Wire wire, int capacity) {
        this.wire = wire;
        this.capacity = capacity;
        wire.whenClosed(this::onWaitingChanged);
        wire.whenCrashed(this::failRunning);
    }

    public void add(Exchange exchange) {
        if (waiting.size() + sentAhead.size() >= capacity && !exchange.isUrgent()) {
            exchange.end(new R2dbcTransientResourceException(
                    capacity + " statements are already waiting on this connection (see maxQueuedStatements)",
                    "53000"));
            return;
        }
        waiting.add(exchange);
        urgent += exchange.isUrgent() ? 1 : 0;
        if (running == null) {
            advance();
        } else {
            running.onQueueChanged();
            pipeline();
        }
    }

    /** Takes out an exchange that has not started. It is not told. */
    public void withdraw(Exchange exchange) {
        if (remove(exchange)) {
            onWaitingChanged();
        }
    }

    public void onWaitingChanged() {
        if (running != null) {
            running.onQueueChanged();
        }
    }

    public boolean hasWaiting() {
        if (!waiting.isEmpty() || sentAhead.isEmpty()) {
            return !waiting.isEmpty();
        }
        return sentAhead.getLast().isAwaited() || sentAhead.stream().anyMatch(Exchange::isAwaited);
    }

    public boolean hasUrgent() {
        return urgent > 0;
    }

    /** Fails all that wait, each with an exception of its own. */
    public void refuseWaiting(Supplier<Throwable> reason) {
        for (Exchange exchange : List.copyOf(waiting)) {
            if (!exchange.isUrgent() && remove(exchange)) {
                exchange.end(reason.get());
            }
        }
        List.copyOf(sentAhead).forEach(Exchange::refuseSent);
    }

    private boolean remove(Exchange exchange) {
        boolean removed = waiting.remove(exchange);
        urgent -= removed && exchange.isUrgent() ? 1 : 0;
        return removed;
    }

    /** A loop, since exchanges that end at once would otherwise nest as deep as the queue is long. */
    private void advance() {
        if (advancing) {
            return;
        }
        advancing = true;
        try {
            while (running == null && !(waiting.isEmpty() && sentAhead.isEmpty())) {
                boolean isSent = !sentAhead.isEmpty();
                Exchange next = isSent ? sentAhead.remove() : waiting.iterator().next();
                remove(next);
                start(next, isSent);
            }
        } finally {
            advancing = false;
        }
        pipeline();
    }

    private void pipeline() {
        while (running != null
                && !waiting.isEmpty()
                && running.letsOthersSendAhead()
                && (sentAhead.isEmpty() || sentAhead.getLast().letsOthersSendAhead())
                && sentAhead.size() < MAX_SENT_AHEAD
                && wire.isOpen()) {
            Exchange next = waiting.iterator().next();
            if (!next.maySendAhead()) {
                return;
            }
            remove(next);
            sentAhead.add(next);
            next.sendAhead();
        }
    }

    private void start(Exchange exchange, boolean isSent) {
        R2dbcException failure = wire.failure();
        if (failure != null && !isSent) {
            exchange.end(new R2dbcNonTransientResourceException(
                    "The connection is closed, so nothing was sent. " + failure.getMessage(),
                    "08003",
                    0,
                    failure.getCause()));
            return;
        }
        running = exchange;
        try {
            exchange.start(outcome -> finish(exchange, outcome));
        } catch (RuntimeException refused) {
            finish(exchange, refused);
        }
    }

    private void failRunning(R2dbcException reason) {
        if (running != null) {
            finish(running, reason);
        } else {
            advance();
        }
    }

    private void finish(Exchange exchange, @Nullable Throwable failure) {
        wire.run(() -> {
            // After a crash it has been ended in its place.
            if (!exchange.equals(running)) {
                return;
            }
            try {
                exchange.end(failure);
            } finally {
                running = null;
                advance();
            }
        });
    }
}
