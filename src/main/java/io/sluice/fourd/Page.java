package io.sluice.fourd;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.row.RunBuilder;
import io.sluice.protocol.row.ScannedRows;
import io.sluice.transport.ByteReader;
import io.sluice.transport.Inbox;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Underflow;
import io.sluice.transport.WireException;
import org.jspecify.annotations.Nullable;

/** Reads a known number of rows. A row that is cut is read again from its start, and those before it are not. */
final class Page implements ReplyReader<Boolean> {
    private final Layout layout;
    private final VkType[] types;
    private final ResultSink sink;
    private final String sql;
    private final RunBuilder run = new RunBuilder();
    private final long rows;
    private long rowsRead;
    private long bytesRead;

    Page(Layout layout, long rows, ResultSink sink, String sql) {
        this.layout = layout;
        this.types = layout.types().toArray(new VkType[0]);
        this.rows = rows;
        this.sink = sink;
        this.sql = sql;
    }

    long bytesInRow() {
        return Math.max(1, bytesRead / Math.max(1, rows));
    }

    @Override
    public @Nullable Boolean read(Inbox inbox) {
        ByteReader in = new ByteReader(inbox.bytes(), inbox.position(), inbox.end());
        int end = in.position();
        try {
            for (; rowsRead < rows && !run.isFull(types.length); rowsRead++) {
                readRow(in);
                end = in.position();
            }
        } catch (Underflow incomplete) {
            deliver(inbox, end);
            inbox.await((long) incomplete.neededEnd() - end);
            return null;
        } catch (R2dbcException errorCell) {
            deliver(inbox, in.position());
            throw errorCell;
        }
        deliver(inbox, end);
        return rowsRead == rows ? true : null;
    }

    private void deliver(Inbox inbox, int end) {
        int length = end - inbox.position();
        bytesRead += length;
        inbox.advanceTo(end);
        run.flush(layout.columns(), inbox.bytes(), length, sink);
    }

    private void readRow(ByteReader in) {
        int base = run.beginRow(types.length);
        if (layout.hasRecordId()) {
            readCell(in, VkType.LONG);
        }
        int[] offsets = run.offsets();
        for (int column = 0; column < types.length; column++) {
            offsets[base + column] = readCell(in, types[column]);
        }
        run.endRow();
    }

    private int readCell(ByteReader in, VkType type) {
        int status = in.readByte();
        if (status == '0' || status == 0) {
            return ScannedRows.NULL;
        }
        if (status == '2') {
            throw ServerErrors.inRow(in.readLittleEndian(8), sql);
        }
        if (status != '1') {
            throw new WireException("a value has the status byte " + status);
        }
        int offset = in.position();
        type.skip(in);
        return offset;
    }
}
