package io.sluice.bridge.wire;

import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Conditions;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.protocol.TransactionOptions;
import io.sluice.value.Remote;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a client asks for, in either dialect. */
public sealed interface ClientRequest {
    /**
     * A statement or a script.
     *
     * @param sets at least one set of parameters
     * @param keyColumns the generated columns to return: empty for the database's choice, null for none
     * @param fetchSize the rows to fetch at a time, or 0 to go by their size
     */
    record Run(
            String sql,
            List<List<WireParameter>> sets,
            @Nullable List<String> keyColumns,
            int fetchSize,
            ResultShape shape)
            implements ClientRequest {
        public static Run once(String sql, List<WireParameter> parameters, ResultShape shape) {
            return new Run(sql, List.of(parameters), null, 0, shape);
        }
    }

    /** Stops the result with this index, or what {@link Codes.Stop} names, of the request with this number. */
    record Cancel(int request, int result) implements ClientRequest {
        public static final int LATEST = -1;

        static Cancel ofLatest(int result) {
            return new Cancel(LATEST, Math.max(result, Codes.Stop.WHOLE_STATEMENT));
        }
    }

    /** The client has read every reply before that of this request. */
    record Proceed(int request) implements ClientRequest {}

    /** A pipelining client's request, of so many bytes. */
    record Conditional(ClientRequest request, Conditions conditions, int bytes) implements ClientRequest {}

    /** Asks for the rows of a cursor, or the parts of a large object. */
    record Open(Remote source) implements ClientRequest {}

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Upload(Remote target, byte[] part) implements ClientRequest {}

    /** With no values it frees all. */
    record Free(List<Remote> values) implements ClientRequest {}

    record Begin(TransactionOptions options) implements ClientRequest {}

    record Configure(TransactionOptions options) implements ClientRequest {}

    /** A request that arrived whole, and that made no sense or did not fit. The connection can go on. */
    record Refused(Refusal refusal) implements ClientRequest {}

    enum Simple implements ClientRequest {
        COMMIT,
        ROLLBACK,
        RESUME_AUTO_COMMIT,
        RESET_LOCK_WAIT,
        PING
    }
}
