package io.sluice.r2dbc;

import io.sluice.transport.Exchange;
import io.sluice.transport.Wire;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/** An exchange that returns no rows and cannot be cancelled on the wire, such as a commit. Once it has started it runs to its end. */
final class Command<T> implements Exchange {
    enum Kind {
        /** Limited by the statement timeout, and dropped if it is cancelled while it waits. */
        ORDINARY,
        /** Limited by the response timeout. */
        PROBE,
        /** A rollback or close: it runs even if it is cancelled, and cancels a stalled result in its way. */
        URGENT
    }

    private final ConnectionContext connection;
    private final Kind kind;
    private final String name;
    private final Supplier<Mono<T>> work;
    private final MonoSink<T> sink;
    private Disposable deadline = Wire.NO_TIMER;
    private @Nullable T value;
    private long number;
    private volatile boolean cancelled;

    private Command(ConnectionContext connection, Kind kind, String name, Supplier<Mono<T>> work, MonoSink<T> sink) {
        this.connection = connection;
        this.kind = kind;
        this.name = name;
        this.work = work;
        this.sink = sink;
    }

    static <T> Mono<T> queued(ConnectionContext connection, Kind kind, String name, Supplier<Mono<T>> work) {
        return queued(connection, connection.borrowing.borrower(), kind, name, work);
    }

    static <T> Mono<T> queued(
            ConnectionContext connection, int borrower, Kind kind, String name, Supplier<Mono<T>> work) {
        return Mono.create(sink -> {
            Command<T> command = new Command<>(connection, kind, name, work, sink);
            sink.onCancel(command::cancel);
            connection.wire.run(() -> command.enqueue(borrower));
        });
    }

    /** After its cancel the connection may have gone back to a pool, where a late begin or commit would hit another's work. */
    private void enqueue(int borrower) {
        if (!cancelled || kind == Kind.URGENT) {
            number = connection.transaction.orphans.issue();
            connection.borrowing.enqueue(this, borrower);
        }
    }

    private void cancel() {
        cancelled = true;
        if (kind != Kind.URGENT) {
            connection.wire.run(() -> connection.queue.withdraw(this));
        }
    }

    @Override
    public void start(Consumer<@Nullable Throwable> whenDone) {
        deadline = connection.deadline(
                kind == Kind.PROBE ? connection.responseTimeout : connection.commandTimeout(), name);
        connection.transaction.orphans.beginTurn(number);
        work.get().subscribe(answer -> value = answer, whenDone, () -> whenDone.accept(null));
    }

    @Override
    public void end(@Nullable Throwable failure) {
        deadline.dispose();
        if (failure == null) {
            sink.success(value);
        } else if (cancelled) {
            StatementLog.unheard(name, failure);
        } else {
            sink.error(failure);
        }
    }

    @Override
    public boolean isUrgent() {
        return kind == Kind.URGENT;
    }
}
