package io.sluice.protocol;

/**
 * Takes a statement's results from a protocol. A result is rows, a count or returned parameters, in any combination, and then
 * {@link #endResult}. The engine pauses the wire when its subscribers fall behind.
 */
public interface ResultSink {
    /** Says that the result has rows, which lets a subscriber have it before the first one arrives. */
    void beginRows(Columns columns);

    /** False once the rows are cancelled: skip them without decoding. */
    boolean wantsRows();

    void rows(RowRun run);

    void updateCount(long count);

    /** A run of one row. */
    void outParameters(RowRun values);

    void endResult();

    /** True once the whole statement is cancelled or has timed out: start nothing more. */
    boolean isStopped();
}
