package io.sluice.bridge.wire;

/** How much a client wants of a statement's results, and in what form. */
public enum ResultShape {
    /** One result, with the specification's names. */
    SPECIFIED,
    /** Every result. */
    EXTENDED,
    /** One result. */
    PLAIN,
    FIRST_ROW,
    COLUMNS_ONLY;

    public long maxRows() {
        return this == COLUMNS_ONLY ? 0 : this == FIRST_ROW ? 1 : Long.MAX_VALUE;
    }
}
