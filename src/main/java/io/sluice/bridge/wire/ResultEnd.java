package io.sluice.bridge.wire;

import io.sluice.oconnector.message.WireParameter;
import java.util.List;

/**
 * How a result ended.
 *
 * @param rowsAffected -1 for a query
 * @param returned the values of a call's out-parameters
 */
public record ResultEnd(Content content, int rowsAffected, List<WireParameter> returned) {
    /** What was sent of the result before its end. */
    public enum Content {
        NO_ROWS,
        ALL_ROWS,
        ROWS_UNTIL_CANCELLED
    }

    public static ResultEnd ofCount(int rowsAffected) {
        return new ResultEnd(Content.NO_ROWS, rowsAffected, List.of());
    }

    public ResultEnd cancelled() {
        return new ResultEnd(Content.ROWS_UNTIL_CANCELLED, rowsAffected, returned);
    }
}
