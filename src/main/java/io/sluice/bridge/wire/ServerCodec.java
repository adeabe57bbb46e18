package io.sluice.bridge.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Diagnostic;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The server's side of one dialect of the protocol: it reads a client's requests, and puts replies into bytes. */
public interface ServerCodec {
    Login readLogin() throws IOException;

    /** Answers the login, and switches compression on if it was asked for. */
    void acceptLogin(Welcome welcome) throws IOException;

    /** Waits for the next request. The reservation grows with it, and must be kept until it has been carried out. */
    ClientRequest read(MemoryBudget.Reservation memory) throws IOException;

    /** Whether the client has asked for this one of {@link Codes.Extension#ON_REQUEST}. */
    default boolean uses(int extension) {
        return false;
    }

    /** The size beyond which the client wants a row's large values to stay at the bridge. */
    default int largestRow() {
        return Integer.MAX_VALUE;
    }

    /** The size of a reply after which a request that was sent ahead waits for the client to catch up. */
    default int longReply() {
        return Integer.MAX_VALUE;
    }

    void success(FieldWriter out, ClientRequest request, SessionStatus status);

    void header(FieldWriter out, List<ColumnHeader> columns);

    /** Returns what {@link #endRow} takes. */
    int beginRow(FieldWriter out);

    void endRow(FieldWriter out, int start);

    /** Completes what is open, so that the buffer can be sent. */
    default void seal(FieldWriter out) {}

    /** Ends a result. The last one of a reply has a status. Of that of an earlier one, only the facts count. */
    void end(FieldWriter out, ResultEnd end, ResultShape shape, @Nullable SessionStatus status, boolean isLast);

    /** Ends a reply. The status is null where there is no session. */
    void error(FieldWriter out, Refusal refusal, @Nullable SessionStatus status);

    /** Says that what was encoded since the last reply will not be sent after all. */
    default void takeBack() {}

    /** Called only for a client that has asked for warnings. */
    default void warning(FieldWriter out, Diagnostic warning) {}

    /** A database may quote a whole value, and a message that is too large for the client would cost it the connection. */
    default byte[] shortened(String message) {
        // A character takes up to three bytes, and the rest of the frame needs room too.
        int longest = Math.min(1 << 18, largestRow() / 4);
        return (message.length() <= longest ? message : message.substring(0, longest) + "...").getBytes(UTF_8);
    }
}
