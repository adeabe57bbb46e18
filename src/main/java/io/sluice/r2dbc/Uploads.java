package io.sluice.r2dbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Result;
import io.sluice.protocol.Argument;
import io.sluice.value.Lobs;
import io.sluice.value.Remote;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Brings the large objects of one run of a statement to the server, one after another. A small one stays to travel inside the statement. */
final class Uploads {
    private static final int PART_BYTES = 256 << 10;
    private static final AtomicLong KEYS = new AtomicLong();

    private final RowContext rowContext;
    private final int partBytes;
    private final List<Remote> begun = new CopyOnWriteArrayList<>();

    private Uploads(RowContext rowContext) {
        this.rowContext = rowContext;
        this.partBytes = Math.max(16, Math.min(PART_BYTES, rowContext.connection().maxMessageSize / 4));
    }

    /** Runs the statement once its large objects have been read, and frees them however that ends. */
    static Flux<Result> before(
            RowContext rowContext, List<List<Argument>> bindings, Function<List<List<Argument>>, Flux<Result>> run) {
        return Flux.using(
                () -> new Uploads(rowContext),
                uploads -> Flux.fromIterable(bindings)
                        .concatMap(set ->
                                Flux.fromIterable(set).concatMap(uploads::stage).collectList())
                        .collectList()
                        .flatMapMany(run),
                Uploads::free);
    }

    private Mono<Argument> stage(Argument argument) {
        Object lob = argument.value();
        if (lob == null || !Lobs.isLob(lob)) {
            return Mono.just(argument);
        }
        if (rowContext.connection().heldValues == null) {
            return Lobs.collect(lob, rowContext.connection().maxMessageSize).map(argument::withValue);
        }
        // RowContext it would occupy the connection that it is to be written on.
        Remote held = rowContext.heldAs(lob);
        return held != null
                ? Mono.just(argument.withValue(held))
                : new Upload(lob instanceof Clob)
                        .send(Lobs.slices(lob, partBytes / 4))
                        .map(argument::withValue);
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
