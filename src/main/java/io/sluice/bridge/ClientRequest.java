package io.sluice.bridge;

import io.sluice.oconnector.codec.WireParameter;
import io.sluice.protocol.TransactionOptions;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a client asks for, in either dialect. */
sealed interface ClientRequest {
    /**
     * A statement.
     *
     * @param sets at least one set of parameters
     * @param keyColumns the generated columns to return: empty for the database's choice, null for none
     */
    record Run(
            String sql,
            List<List<WireParameter>> sets,
            @Nullable List<String> keyColumns,
            Shape shape) implements ClientRequest {}

    /** How much a client wants of a statement's results, and in what form. */
    enum Shape {
        /** One result, with the specification's names. */
        SPECIFIED,
        /** Every result. */
        EXTENDED,
        /** One result. */
        PLAIN,
        FIRST_ROW,
        COLUMNS_ONLY
    }

    /** Stops the result with this index, or the whole statement. */
    record Cancel(int result) implements ClientRequest {
        static final int WHOLE_STATEMENT = -1;
    }

    record Begin(TransactionOptions options) implements ClientRequest {}

    record Configure(TransactionOptions options) implements ClientRequest {}

    /** A request that was whole but made no sense. The connection can go on. */
    record Invalid(String reason) implements ClientRequest {}

    enum Simple implements ClientRequest {
        COMMIT,
        ROLLBACK,
        PING
    }
}
