package io.sluice.r2dbc;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.protocol.Request;
import io.sluice.value.Codecs;
import io.sluice.value.Remote;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What rows need in order to be read: the application's codecs, and a way to the values that have stayed at the server. Any thread may use it. */
record RowContext(ConnectionContext connection, int borrower, Codecs codecs) {
    /** A large object as a {@code Blob} or {@code Clob}, or a cursor as a {@code Result}. Nothing is fetched before it is subscribed to. */
    Object open(Remote remote, Class<?> wanted) {
        Object value = switch (remote.kind()) {
            case BLOB -> new HeldBlob(this, remote);
            case CLOB -> new HeldClob(this, remote);
            case CURSOR -> new HeldCursor(fetch(remote));
        };
        if (!wanted.isInstance(value)) {
            throw new IllegalArgumentException(
                    remote.kind() == Remote.Kind.CURSOR
                            ? "it is a cursor: read it as a Result"
                            : "it is too large for a row (see maxMessageSize): stream it as a "
                                    + (remote.kind() == Remote.Kind.BLOB ? "Blob" : "Clob"));
        }
        return value;
    }

    /** The value at the server, if the object is one that this borrower has selected. */
    @Nullable
    Remote heldAs(Object lob) {
        return lob instanceof HeldBlob blob && blob.origin.equals(this)
                ? blob.remote
                : lob instanceof HeldClob clob && clob.origin.equals(this) ? clob.remote : null;
    }

    /** It cannot fail: the server frees everything when the connection closes or goes back to its pool. */
    Mono<Void> free(List<Remote> values) {
        return Command.queued(
                        connection,
                        borrower,
                        Command.Kind.ORDINARY,
                        "the freeing of a large object",
                        () -> requireNonNull(connection.heldValues).free(values))
                .onErrorComplete();
    }

    private Flux<Result> fetch(Remote remote) {
        return Execution.of(connection, borrower, List.of(Request.of(remote)));
    }

    private <T> Flux<T> parts(Remote remote, Class<? extends T> type) {
        return fetch(remote).concatMap(result -> result.map(row -> requireNonNull(row.get(0, type))));
    }

    private record HeldBlob(RowContext origin, Remote remote) implements Blob {
        @Override
        public Flux<ByteBuffer> stream() {
            return origin.parts(remote, ByteBuffer.class);
        }

        @Override
        public Mono<Void> discard() {
            return origin.free(List.of(remote));
        }
    }

    private record HeldClob(RowContext origin, Remote remote) implements Clob {
        @Override
        public Flux<CharSequence> stream() {
            return origin.parts(remote, String.class);
        }

        @Override
        public Mono<Void> discard() {
            return origin.free(List.of(remote));
        }
    }

    private record HeldCursor(Flux<Result> rows) implements Result {
        @Override
        public Flux<Long> getRowsUpdated() {
            return rows.concatMap(Result::getRowsUpdated);
        }

        @Override
        public <T> Flux<T> map(BiFunction<Row, RowMetadata, ? extends T> mapper) {
            return rows.concatMap(result -> result.map(mapper));
        }

        @Override
        public Result filter(Predicate<Segment> filter) {
            return new HeldCursor(rows.map(result -> result.filter(filter)));
        }

        @Override
        public <T> Flux<T> flatMap(Function<Segment, ? extends Publisher<? extends T>> mapper) {
            return rows.concatMap(result -> result.flatMap(mapper));
        }
    }
}
