package io.sluice.nuodb;

import io.sluice.protocol.Positional;
import io.sluice.sql.Outline;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A connection's statement handles. Prepared ones are kept, the least recently used going first. */
final class Handles {
    private static final int LONGEST_KEPT = 64 << 10;

    /** Every statement without markers runs on the one handle whose text is empty. */
    private record Key(String sql, @Nullable List<String> keyColumns, boolean isCall) {}

    /** A statement on the server, and the settings that it has been given. */
    static final class Handle {
        final long id;

        @Nullable
        Described described;

        long fetchSize;
        long timeoutMicros;

        Handle(long id) {
            this.id = id;
        }
    }

    private final NuoDbChannel channel;
    private final int capacity;
    private final Map<Key, Handle> kept = new LinkedHashMap<>();
    private long timeoutMicros;

    Handles(NuoDbChannel channel, int capacity) {
        this.channel = channel;
        this.capacity = capacity;
    }

    /** Where the engine can have a statement killed, it keeps the time itself, and leaves out the wait for demand. */
    void setTimeout(Duration timeout) {
        timeoutMicros = channel.version >= Version.QUERY_TIMEOUT && channel.version < Version.CONNECTION_ID
                ? timeout.toNanos() / 1000
                : 0;
    }

    /** Lends the work a handle. A statement without markers is not prepared, since prepared DDL fails. */
    Mono<Void> with(
            Positional statement,
            @Nullable List<String> keyColumns,
            boolean isCall,
            Function<Handle, Mono<Void>> work) {
        boolean plain = statement.slots().length == 0;
        Key key = plain ? new Key("", null, false) : new Key(statement.sql(), keyColumns, isCall);
        Handle known = kept.remove(key);
        Mono<Handle> opened = known != null
                ? Mono.just(known)
                : channel.call(
                        plain ? Message.CREATE_STATEMENT.with() : prepare(key),
                        statement.request().sql().text(),
                        in -> new Handle(in.number()));
        return opened.flatMap(handle -> configure(handle, statement.request().fetchSize())
                .then(Mono.defer(() -> work.apply(handle)))
                .doOnError(failure -> close(handle))
                .doOnSuccess(done -> {
                    if (key.sql().length() > LONGEST_KEPT) {
                        close(handle);
                    } else {
                        kept.put(key, handle);
                    }
                    // DDL or a change of schema may have changed what the kept statements mean.
                    trimTo(plain && statement.outline().kind() == Outline.Kind.OTHER ? 0 : capacity);
                }));
    }

    void trimTo(int count) {
        for (Iterator<Handle> oldest = kept.values().iterator(); kept.size() > count; oldest.remove()) {
            close(oldest.next());
        }
    }

    private static FieldWriter prepare(Key key) {
        List<String> columns = key.keyColumns();
        return (columns == null
                        ? (key.isCall() ? Message.PREPARE_CALL : Message.PREPARE).with()
                        : columns.isEmpty()
                                ? Message.PREPARE_KEYS.with(1)
                                : Message.PREPARE_KEY_NAMES.with().texts(columns))
                .text(key.sql());
    }

    private Mono<Void> configure(Handle handle, int fetchSize) {
        Mono<Void> steps = Mono.empty();
        if (handle.fetchSize != fetchSize && channel.version >= Version.FETCH_SIZE) {
            handle.fetchSize = fetchSize;
            steps = channel.call(Message.SET_FETCH_SIZE.with(handle.id, fetchSize));
        }
        if (handle.timeoutMicros != timeoutMicros) {
            handle.timeoutMicros = timeoutMicros;
            steps = steps.then(channel.call(Message.SET_QUERY_TIMEOUT.with(handle.id, timeoutMicros)));
        }
        return steps;
    }

    private void close(Handle handle) {
        channel.send(Message.CLOSE_STATEMENT.with(handle.id));
    }
}
