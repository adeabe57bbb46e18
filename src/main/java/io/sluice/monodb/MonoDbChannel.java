package io.sluice.monodb;

import io.sluice.transport.ByteReader;
import io.sluice.transport.Inbox;
import io.sluice.transport.Wire;
import io.sluice.transport.WireException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A wire with MonoDB's frames. Each reply must carry the correlation id of the oldest request. */
final class MonoDbChannel {
    private static final int VERSION = 3;
    private static final int HEADER = 8;
    /** "SERV", the start of the text that a server writes when it stops. */
    private static final int SHUTDOWN = 0x56524553;

    final Wire wire;
    private int lastId;

    MonoDbChannel(Wire wire) {
        this.wire = wire;
        wire.readOutOfTurn(this::isShutdown);
    }

    private boolean isShutdown(Inbox inbox) {
        boolean found =
                inbox.available() >= 4 && ByteReader.littleEndian(inbox.bytes(), inbox.position(), 4) == SHUTDOWN;
        if (found) {
            wire.close(Wire.lost("The server is shutting down, or has shut down", null));
        }
        return found;
    }

    Mono<Void> call(Message message, FieldWriter body) {
        return call(message, body, null, in -> true).then();
    }

    <T> Mono<T> call(Message message, FieldWriter body, @Nullable String sql, Function<FieldReader, T> parser) {
        wire.checkSize(body);
        return Mono.defer(() -> {
            int id = ++lastId;
            return wire.call(frame(message, id, body), inbox -> {
                FieldReader in = nextFrame(inbox);
                return in == null ? null : parser.apply(open(in, message, id, sql));
            });
        });
    }

    static FieldWriter frame(Message message, int id, FieldWriter body) {
        FieldWriter out = new FieldWriter()
                .int32(HEADER + body.size())
                .octet(VERSION)
                .octet(0)
                .octet(message.code)
                .octet(0)
                .int32(id);
        out.writeBytes(body);
        return out;
    }

    private @Nullable FieldReader nextFrame(Inbox inbox) {
        if (inbox.available() < 6) {
            return null;
        }
        ByteReader start = new ByteReader(inbox.bytes(), inbox.position(), inbox.end());
        long declared = start.readLittleEndian(4);

        if (start.readByte() != VERSION || start.readByte() != 1) {
            throw new WireException("it is not a response of MonoDB's protocol version " + VERSION);
        }
        int end = inbox.position() + 4 + inbox.checkLength(declared);
        if (inbox.available() - 4 < declared) {
            inbox.await(4 + declared);
            return null;
        }
        inbox.advanceTo(end);
        return new FieldReader(inbox.bytes(), start.position(), end);
    }

    /** Reads the rest of the header, and throws a refusal. */
    private static FieldReader open(FieldReader in, Message message, int id, @Nullable String sql) {
        int code = in.readByte();
        in.skip(1);
        int echoed = (int) in.readLittleEndian(4);
        if (echoed != id) {
            throw new WireException("it has correlation id " + Integer.toUnsignedString(echoed) + " where "
                    + Integer.toUnsignedString(id) + " is due");
        }
        if (code == Message.ERROR || (code == Message.AUTH_FAILED && message == Message.AUTHENTICATE)) {
            throw code == Message.ERROR ? ServerErrors.read(in, sql) : ServerErrors.readAuthFailed(in);
        }
        if (code != message.response) {
            throw new WireException("response " + code + " does not answer " + message);
        }
        return in;
    }
}
