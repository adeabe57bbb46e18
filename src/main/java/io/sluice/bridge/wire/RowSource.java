package io.sluice.bridge.wire;

import io.sluice.oconnector.row.RowBlock;
import io.sluice.oconnector.value.FieldWriter;

/** A cursor's current row, as far as the wire needs to know it. */
public interface RowSource<E extends Exception> {
    /** Writes the row in its columns' encodings. It returns false, perhaps in the middle, at a value that needs a tag. */
    boolean writePlain(FieldWriter out) throws E;

    /** Writes the row into the block, without ending it. It returns false, perhaps in the middle, at a value that does not belong there. */
    default boolean writeColumns(RowBlock block) throws E {
        return false;
    }

    /** Writes the row with a tag before each value. */
    void writeTagged(FieldWriter out) throws E;
}
