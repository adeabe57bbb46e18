package io.sluice.r2dbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Clob;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.Result;
import io.sluice.protocol.Argument;
import io.sluice.value.Lobs;
import io.sluice.value.Remote;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Brings the large objects of one run of a statement to the server, one after another. A small one stays to travel inside the statement. */
final class Uploads {
    private static final int PART_BYTES = 256 << 10;
    private static final AtomicLong KEYS = new AtomicLong();

    private final RowContext rowContext;
    private final int partBytes;
    private final List<Remote> begun = new CopyOnWriteArrayList<>();

    // These are touched only on the event loop.
    private long issuedFor;
    private @Nullable Throwable refusal;

    private Uploads(RowContext rowContext) {
        this.rowContext = rowContext;
        this.partBytes = Math.max(16, Math.min(PART_BYTES, rowContext.connection().maxMessageSize / 4));
    }

    /**
     * Runs the statement once its large objects have been read, and frees them however that ends. Later calls may overtake it meanwhile,
     * so it is given a check that it is still in the transaction that it was issued for.
     */
    static Flux<Result> before(
            RowContext rowContext,
            List<List<Argument>> bindings,
            BiFunction<List<List<Argument>>, Runnable, Flux<Result>> run) {
        return Flux.using(
                () -> {
                    Uploads uploads = new Uploads(rowContext);
                    uploads.noteTransaction();
                    return uploads;
                },
                uploads -> Flux.fromIterable(bindings)
                        .concatMap(set ->
                                Flux.fromIterable(set).concatMap(uploads::stage).collectList())
                        .collectList()
                        .flatMapMany(sets -> run.apply(sets, uploads::requireSameTransaction)),
                Uploads::free);
    }

    /** This takes the statement's place in the queue. */
    private void noteTransaction() {
        TransactionTracker transaction = rowContext.connection().transaction;
        Command.queued(rowContext.connection(), rowContext.borrower(), Command.Kind.ORDINARY, "a statement", () -> {
                    transaction.orphans.requireNone();
                    issuedFor = transaction.identity();
                    return Mono.empty();
                })
                .subscribe(null, failure -> refusal = failure);
    }

    private void requireSameTransaction() {
        if (refusal != null) {
            throw Exceptions.propagate(refusal);
        }
        if (issuedFor != rowContext.connection().transaction.identity()) {
            throw new R2dbcNonTransientResourceException(
                    "The statement was not run: a transaction began or ended while its large objects were being read. Wait for the statement first",
                    "25000");
        }
    }

    /** Whether it is a large object, or an array or object that holds one. */
    static boolean hasAny(@Nullable Object value) {
        return Lobs.isLob(value)
                || (value instanceof List<?> items && items.stream().anyMatch(Uploads::hasAny))
                || (value instanceof Map<?, ?> fields
                        && fields.values().stream().anyMatch(Uploads::hasAny));
    }

    private Mono<Argument> stage(Argument argument) {
        Object value = argument.value();
        return value == null || !hasAny(value)
                ? Mono.just(argument)
                : staged(value).map(argument::withValue);
    }

    private Mono<Object> staged(Object value) {
        if (value instanceof List<?> given) {
            List<@Nullable Object> items = new ArrayList<>(given);
            return Flux.range(0, items.size())
                    .filter(index -> hasAny(items.get(index)))
                    .concatMap(
                            index -> staged(requireNonNull(items.get(index))).doOnNext(item -> items.set(index, item)))
                    .then(Mono.just(items));
        }
        if (value instanceof Map<?, ?> given) {
            Map<Object, @Nullable Object> fields = new LinkedHashMap<>(given);
            return Flux.fromIterable(fields.entrySet())
                    .filter(field -> hasAny(field.getValue()))
                    .concatMap(field -> staged(requireNonNull(field.getValue())).doOnNext(field::setValue))
                    .then(Mono.just(fields));
        }
        return upload(value);
    }

    private Mono<Object> upload(Object lob) {
        if (rowContext.connection().heldValues == null) {
            return Lobs.collect(lob, rowContext.connection().maxMessageSize);
        }
        // Reading it would occupy the connection that it is to be written on.
        Remote held = rowContext.heldAs(lob);
        return held != null ? Mono.just(held) : new Upload(lob instanceof Clob).send(Lobs.slices(lob, partBytes / 4));
    }

    private void free() {
        if (!begun.isEmpty()) {
            rowContext.free(List.copyOf(begun)).subscribe();
        }
    }

    private final class Upload {
        private final Remote target;
        private final ByteArrayOutputStream pending = new ByteArrayOutputStream();

        Upload(boolean isText) {
            target = new Remote(isText ? Remote.Kind.CLOB : Remote.Kind.BLOB, "upload " + KEYS.incrementAndGet());
        }

        Mono<Object> send(Flux<byte[]> slices) {
            return slices.concatMap(slice -> {
                        pending.writeBytes(slice);
                        return pending.size() < partBytes ? Mono.empty() : flush();
                    })
                    .then(Mono.defer(this::finish));
        }

        private Mono<Object> finish() {
            if (begun.contains(target)) {
                return flush().thenReturn(target);
            }
            return Mono.just(
                    target.kind() == Remote.Kind.CLOB
                            ? pending.toString(UTF_8)
                            : ByteBuffer.wrap(pending.toByteArray()));
        }

        private Mono<Void> flush() {
            byte[] part = pending.toByteArray();
            pending.reset();
            if (!begun.contains(target)) {
                begun.add(target);
            }
            return Command.queued(
                    rowContext.connection(),
                    rowContext.borrower(),
                    Command.Kind.ORDINARY,
                    "a part of a large object",
                    () -> requireNonNull(rowContext.connection().heldValues).upload(target, part));
        }
    }
}
