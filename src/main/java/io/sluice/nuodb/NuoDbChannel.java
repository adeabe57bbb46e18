package io.sluice.nuodb;

import io.sluice.transport.ByteReader;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Inbox;
import io.sluice.transport.Wire;
import io.sluice.transport.WireException;
import java.time.ZoneId;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A wire with NuoDB's frames and ciphers, and what was agreed on it. */
final class NuoDbChannel {
    private static final int LENGTH_BYTES = 4;
    /** No reply before the login is longer. A reply in another protocol, read as a length, nearly always is. */
    private static final int MAX_LOGIN_REPLY = 32 << 10;

    final Wire wire;
    int version = Version.OLDEST;
    Times times;
    private KeyStream incoming = KeyStream.CLEAR;
    private KeyStream outgoing = KeyStream.CLEAR;
    private boolean loggedIn;

    NuoDbChannel(Wire wire, ZoneId zone) {
        this.wire = wire;
        this.times = new Times(zone);
    }

    void encrypt(KeyStream fromServer, KeyStream toServer) {
        incoming = fromServer;
        outgoing = toServer;
    }

    void onLogin() {
        loggedIn = true;
    }

    /** Sends a message that has no reply. On the event loop. */
    void send(ByteWriter message) {
        wire.send(frame(message));
    }

    Mono<Void> call(FieldWriter message) {
        return call(message, null, in -> true).then();
    }

    /** The parser gets what follows the status of a reply that is no error. Whatever else it throws closes the connection. */
    <T> Mono<T> call(FieldWriter message, @Nullable String sql, Function<FieldReader, T> parser) {
        return exchange(message, in -> {
            long status = in.number();
            if (status != 0) {
                throw ServerErrors.of((int) status, in.text(), in.text(), sql);
            }
            return parser.apply(in);
        });
    }

    <T> Mono<T> exchange(ByteWriter message, Function<FieldReader, T> parser) {
        return wire.call(() -> frame(message), inbox -> {
            FieldReader in = nextFrame(inbox);
            return in == null ? null : parser.apply(in);
        });
    }

    private ByteWriter frame(ByteWriter message) {
        ByteWriter frame = new ByteWriter();
        frame.writeBigEndian(message.size(), LENGTH_BYTES);
        frame.writeBytes(message);
        outgoing.apply(frame.array(), LENGTH_BYTES, message.size());
        return frame;
    }

    private @Nullable FieldReader nextFrame(Inbox inbox) {
        if (inbox.available() < LENGTH_BYTES) {
            return null;
        }
        long declared = ByteReader.bigEndian(inbox.bytes(), inbox.position(), LENGTH_BYTES);
        int length = loggedIn
                ? inbox.checkLength(declared)
                : WireException.requireWithin(declared, MAX_LOGIN_REPLY, "the length of a NuoDB login reply");
        if (inbox.available() - LENGTH_BYTES < length) {
            inbox.await((long) LENGTH_BYTES + length);
            return null;
        }
        int start = inbox.position() + LENGTH_BYTES;
        inbox.advanceTo(start + length);
        incoming.apply(inbox.bytes(), start, length);
        return new FieldReader(inbox.bytes(), start, start + length, version, times);
    }
}
