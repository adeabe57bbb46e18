package io.sluice.fourd;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.r2dbc.spi.R2dbcException;
import io.sluice.transport.ByteReader;
import io.sluice.transport.Inbox;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.WireException;
import java.util.Arrays;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads a reply's head, and then lets a reader chosen by it take the body. It can stop at any byte. */
final class Reply<T> implements ReplyReader<T> {
    private static final int MAX_HEAD = 4 << 20;
    private static final byte[] BLANK_LINE = {'\r', '\n', '\r', '\n'};

    private final String id;
    private final Function<Head, R2dbcException> refusal;
    private final Function<Head, ReplyReader<T>> bodyOf;
    private int scanned;
    private @Nullable ReplyReader<T> body;

    Reply(long id, Function<Head, R2dbcException> refusal, Function<Head, ReplyReader<T>> bodyOf) {
        this.id = id + " ";
        this.refusal = refusal;
        this.bodyOf = bodyOf;
    }

    @Override
    public @Nullable T read(Inbox inbox) {
        if (body == null) {
            Head head = readHead(inbox);
            if (head == null) {
                return null;
            }
            if (!head.ok()) {
                throw refusal.apply(head);
            }
            body = bodyOf.apply(head);
        }
        return body.read(inbox);
    }

    private @Nullable Head readHead(Inbox inbox) {
        byte[] bytes = inbox.bytes();
        int start = inbox.position();
        while (scanned < inbox.available()) {
            if (scanned < id.length() && bytes[start + scanned] != id.charAt(scanned)) {
                throw new WireException("it does not start with the id of the request, as a 4D reply does");
            }
            int end = start + WireException.requireWithin(++scanned, MAX_HEAD, "the length of a reply's headers");
            if (bytes[end - 1] == '\n' && scanned >= 4 && Arrays.equals(bytes, end - 4, end, BLANK_LINE, 0, 4)) {
                inbox.advanceTo(end);
                return Head.parse(new String(bytes, start, scanned, UTF_8));
            }
        }
        return null;
    }

    /** Takes a body of a known length. */
    static <T> ReplyReader<T> fixed(int length, Function<ByteReader, T> parser) {
        return inbox -> {
            if (inbox.available() < length) {
                return null;
            }
            inbox.advanceTo(inbox.position() + length);
            return parser.apply(new ByteReader(inbox.bytes(), inbox.position() - length, inbox.position()));
        };
    }
}
