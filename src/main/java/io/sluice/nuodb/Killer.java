package io.sluice.nuodb;

import io.sluice.protocol.Sequencing;
import io.sluice.transport.Dialer;
import io.sluice.transport.Wire;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Stops a running statement as the vendor's driver does: by KILL STATEMENT on a second connection. */
final class Killer {
    /** Most statements end sooner than a second login would. */
    static final Duration STATEMENT_PATIENCE = Duration.ofMillis(10);
    /** A batch of rows is nearly always on its way whenever rows are cancelled. */
    static final Duration ROWS_PATIENCE = Duration.ofMillis(250);

    private final Login.Opened victim;
    private final Login login;
    private final Supplier<Dialer> dialers;
    private final Duration timeout;
    private boolean running;
    private Disposable.Composite approach = Disposables.composite();
    private Mono<Void> kill = Mono.empty();

    Killer(Login.Opened victim, Login login, Supplier<Dialer> dialers, Duration timeout) {
        this.victim = victim;
        this.login = login;
        this.dialers = dialers;
        this.timeout = timeout;
    }

    /** Ends only after any kill that was sent has been answered, since a late one would hit the next statement. */
    Mono<Void> watch(Mono<Void> statement) {
        running = true;
        return Sequencing.always(statement, () -> {
            running = false;
            if (approach.size() > 0) {
                approach.dispose();
                approach = Disposables.composite();
            }
            Mono<Void> sent = kill;
            kill = Mono.empty();
            return sent;
        });
    }

    void stop(Duration patience) {
        Long id = victim.connectionId();
        if (!running || id == null || approach.size() > 0) {
            return;
        }
        Wire wire = victim.channel().wire;
        Disposable.Composite attempt = approach;
        attempt.add(wire.schedule(patience, () -> {
            Dialer dialer = dialers.get();
            Disposable.Swap abort = Disposables.swap();
            abort.update(dialer::abort);
            attempt.add(abort);
            login.to(dialer, dialer.host())
                    .flatMap(second -> second.channel()
                            .call(
                                    Message.PREPARE.with().text("KILL STATEMENT connection_id ?"),
                                    null,
                                    FieldReader::number)
                            .doOnNext(handle -> wire.run(() -> {
                                if (!attempt.isDisposed()) {
                                    abort.replace(Disposables.disposed());
                                    send(second.channel(), handle, id, dialer);
                                }
                            })))
                    .subscribe(null, unreachable -> dialer.abort());
        }));
    }

    private void send(NuoDbChannel second, long handle, long id, Dialer dialer) {
        Wire wire = victim.channel().wire;
        Sinks.Empty<Void> answered = Sinks.empty();
        kill = answered.asMono();
        Disposable deadline = wire.schedule(timeout, dialer::abort);
        Mono<Void> request = second.call(Commits.write(Message.EXECUTE_PREPARED.with(), second.version, List.of())
                .number(handle)
                .number(1)
                .number(id));
        request.onErrorComplete()
                .doOnTerminate(() -> {
                    boolean unanswered = second.wire.failure() != null;
                    second.call(Message.CLOSE_CONNECTION.with())
                            .timeout(Duration.ofSeconds(1))
                            .onErrorComplete()
                            .doOnTerminate(dialer::abort)
                            .subscribe();
                    wire.run(() -> {
                        deadline.dispose();
                        if (unanswered) {
                            wire.close(Wire.lost(
                                    "A KILL STATEMENT was not confirmed, and might have hit a later statement", null));
                        }
                        answered.tryEmitEmpty();
                    });
                })
                .subscribe();
    }
}
