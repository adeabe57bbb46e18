package io.sluice.oconnector;

import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.protocol.Diagnostic;
import io.sluice.transport.ByteReader;
import io.sluice.transport.Inbox;
import io.sluice.transport.WireException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the frames of the framed dialect in an inbox. */
final class Frames {
    private Frames() {}

    /** The index after the frame that starts at the position, or -1 if it has not all arrived. */
    static int end(Inbox inbox, int position) {
        if (inbox.end() - position < Codes.FRAME_HEADER) {
            return -1;
        }
        int length = inbox.checkLength(ByteReader.window(inbox.bytes(), position + 1) >> 32);
        return inbox.end() - position - Codes.FRAME_HEADER < length ? -1 : position + Codes.FRAME_HEADER + length;
    }

    /** Tells the inbox how long the incomplete frame at its start is. */
    static void awaitRest(Inbox inbox) {
        boolean hasHeader = inbox.available() >= Codes.FRAME_HEADER;
        inbox.await(
                Codes.FRAME_HEADER + (hasHeader ? ByteReader.bigEndian(inbox.bytes(), inbox.position() + 1, 4) : 0));
    }

    /** Consumes the next frame and returns its payload, or null if it has not all arrived. */
    static @Nullable FieldReader next(Inbox inbox) {
        int start = inbox.position();
        int end = end(inbox, start);
        if (end < 0) {
            awaitRest(inbox);
            return null;
        }
        inbox.advanceTo(end);
        return new FieldReader(inbox.bytes(), start + Codes.FRAME_HEADER, end);
    }

    static int code(Inbox inbox) {
        return inbox.bytes()[inbox.position()] & 0xFF;
    }

    /** Reads an {@code Error} or a {@code Warning} from its message on. Only where extensions were agreed can more follow that. */
    static Diagnostic diagnostic(FieldReader payload, boolean extended, boolean hasFields) {
        String message = payload.readString();
        String state = extended && payload.hasRemaining() ? payload.readString() : "";
        int vendorCode = extended && payload.hasRemaining() ? payload.readVarint() : 0;
        Map<String, String> fields = new HashMap<>();
        int count = hasFields && payload.hasRemaining() ? payload.readVarint() : 0;
        for (int left = WireException.requireWithin(count, 256, "the number of an error's fields"); left > 0; left--) {
            fields.put(payload.readString(), payload.readString());
        }
        return new Diagnostic(message, state.isEmpty() ? null : state, vendorCode, fields);
    }

    static WireException unexpected(int code, String where) {
        return new WireException(String.format("response code 0x%02X is not valid %s", code, where));
    }
}
