package io.sluice.nuodb;

import io.sluice.protocol.row.Columns;
import java.util.List;

/** The columns of a prepared query's last result. They spare its next run a round trip, for as long as they hold. */
record Described(List<String> labels, Times times, Columns columns) {
    boolean matches(List<String> newLabels, Times newTimes) {
        return labels.equals(newLabels) && times.equals(newTimes);
    }

    /** Other parameters, or another connection's DDL, can change a column's type. Only the values show it. */
    boolean fits(FieldReader batch) {
        FieldReader in = batch.copy();
        while (in.hasRemaining() && in.number() != 0) {
            for (int column = 0; column < columns.size(); column++) {
                int offset = in.position();
                in.skipValue();
                if (!((ColumnReader) columns.reader(column)).fits(in.bytes(), offset)) {
                    return false;
                }
            }
        }
        return true;
    }
}
