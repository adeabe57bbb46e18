package io.sluice.r2dbc;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.transport.Exchange;
import io.sluice.transport.Wire;
import io.sluice.value.Codecs;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** What a pooled connection must undo between borrowers. Its state changes only on the event loop, unless a method says otherwise. */
final class Borrowing {
    /** What can be set through the API. A null lock wait is the database's own. */
    private record Defaults(
            boolean autoCommit,
            IsolationLevel isolation,
            Duration statementTimeout,
            @Nullable Duration lockWait) {}

    private final Link link;
    private @Nullable Duration lockWait;
    private @Nullable Defaults defaults;
    private volatile Reading reading;
    private volatile boolean lent;

    Borrowing(Link link, Codecs codecs, @Nullable Duration lockWait) {
        this.link = link;
        this.reading = new Reading(link, 0, codecs);
        this.lockWait = lockWait;
    }

    /** The number of the current borrower, which a statement or call keeps from its making. Any thread may ask. */
    int borrower() {
        return reading.borrower();
    }

    /** How the current borrower reads rows. Any thread may ask. */
    Reading reading() {
        return reading;
    }

    /** Queues the work, unless its borrower has given the connection back. It would then run in the next one's transaction. */
    void enqueue(Exchange exchange, int itsBorrower) {
        if (itsBorrower == borrower()) {
            link.queue.add(exchange);
        } else {
            exchange.end(new IllegalStateException("The connection has gone back to its pool, so nothing was sent"));
        }
    }

    Mono<Void> setLockWait(Duration timeout) {
        return link.session.setLockWaitTimeout(timeout).doOnSuccess(done -> lockWait = timeout);
    }

    /** Whatever was set before the first borrower came is what each of them gets. Any thread may call it. */
    void begin() {
        link.wire.run(() -> {
            if (defaults == null) {
                defaults = current();
            }
        });
    }

    void lend() {
        begin();
        lent = true;
    }

    boolean isLent() {
        return lent;
    }

    /** Any thread may subscribe. What the borrower has queued before still runs. */
    Mono<Void> reset() {
        return Mono.<Void>create(sink -> link.wire.run(() -> {
                    reading = new Reading(link, borrower() + 1, link.codecs);
                    lent = false;
                    sink.success();
                }))
                .then(Mono.defer(() -> Command.queued(link, Command.Kind.URGENT, "a reset", this::restore)));
    }

    private Mono<Void> restore() {
        Defaults wanted = defaults == null ? current() : defaults;
        link.setStatementTimeout(wanted.statementTimeout());
        if (link.transactions.isIdle() && wanted.equals(current()) && !link.session.mayHoldValues()) {
            return Mono.empty();
        }
        return link.transactions
                .rollback()
                .then(Mono.defer(() -> link.transactions.setAutoCommit(wanted.autoCommit())))
                .then(Mono.defer(() -> wanted.isolation().equals(link.transactions.chosenIsolation())
                        ? Mono.empty()
                        : link.transactions.setIsolation(wanted.isolation())))
                .then(Mono.defer(() -> restoreLockWait(wanted.lockWait())))
                .then(Mono.defer(() -> link.session.mayHoldValues() ? link.session.freeAll() : Mono.empty()))
                .doOnError(failure -> link.wire.close(Wire.lost(
                        "The connection could not be reset for its next borrower: " + failure.getMessage(), failure)));
    }

    private Mono<Void> restoreLockWait(@Nullable Duration wanted) {
        if (Objects.equals(wanted, lockWait)) {
            return Mono.empty();
        }
        return wanted != null
                ? setLockWait(wanted)
                : link.session.resetLockWaitTimeout().doOnSuccess(done -> lockWait = null);
    }

    private Defaults current() {
        return new Defaults(
                !link.transactions.isManual(), link.transactions.chosenIsolation(), link.statementTimeout(), lockWait);
    }
}
