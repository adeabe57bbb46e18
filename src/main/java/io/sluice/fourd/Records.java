package io.sluice.fourd;

import io.sluice.fourd.api.FourDCommands.StoredRecord;
import io.sluice.protocol.DroppedResults;
import io.sluice.protocol.row.RowRun;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Collects the rows of an updatable query, with their record ids. */
final class Records extends DroppedResults {
    private final List<RowRun> runs = new ArrayList<>();
    private long room;
    private @Nullable Layout layout;

    Records(int maxBytes) {
        room = maxBytes;
    }

    Layout view(Layout given) {
        layout = given;
        return given.hasRecordId() ? given.showingRecordId() : given;
    }

    Layout layout() {
        if (layout == null || !layout.hasRecordId()) {
            throw new IllegalArgumentException("The query has no updatable column");
        }
        return layout;
    }

    List<StoredRecord> all() {
        if (room < 0) {
            throw new IllegalArgumentException("The query's rows do not fit maxBufferSize; modify fewer at a time");
        }
        List<StoredRecord> records = new ArrayList<>();
        for (RowRun run : runs) {
            int width = run.columns().size();
            for (int row = 0; row < run.rowCount(); row++) {
                List<@Nullable Object> values = new ArrayList<>();
                for (int column = 0; column < width; column++) {
                    values.add(run.value(row, column, Object.class));
                }
                records.add(new StoredRecord(
                        values.remove(0) instanceof Integer id ? id : -1, Collections.unmodifiableList(values)));
            }
        }
        return records;
    }

    @Override
    public boolean wantsRows() {
        return room >= 0;
    }

    @Override
    public void rows(RowRun run) {
        room -= run.weight();
        if (wantsRows()) {
            runs.add(run);
        }
    }
}
