package io.sluice.bridge.database;

import io.sluice.oconnector.message.WireParameter;
import java.util.List;

/** A statement with out-parameters, as a block and the parameters for that. */
public record CallBlock(String sql, List<WireParameter> parameters) {
    /** The out-parameter in which a block returns the number of rows that it has changed. */
    public static final String COUNT = "sluice_count";

    /** The prefix of a parameter that only brings the first value of the one with the rest of its name. */
    public static final String INITIAL = "sluice_in_";
}
