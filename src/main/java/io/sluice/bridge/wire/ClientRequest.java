package io.sluice.bridge.wire;

import io.sluice.oconnector.codec.WireParameter;
import io.sluice.protocol.TransactionOptions;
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
        static Run once(String sql, List<WireParameter> parameters, ResultShape shape) {
            return new Run(sql, List.of(parameters), null, 0, shape);
        }
    }

    /** Stops the result with this index, or the whole statement. */
    record Cancel(int result) implements ClientRequest {
        public static final int WHOLE_STATEMENT = -1;
    }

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
