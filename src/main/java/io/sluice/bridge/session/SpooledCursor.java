package io.sluice.bridge.session;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.SpooledValue;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.bridge.wire.ResultEnd;
import io.sluice.bridge.wire.RowSource;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * A cursor that is a value in a row, read to its end and kept in a file. The client cannot ask for it before the outer result has
 * ended, and the database allows only so many open cursors.
 */
final class SpooledCursor implements AutoCloseable {
    private static final int SEGMENT_BYTES = 32 << 10;
    private static final StatementSpec FETCH =
            new StatementSpec(ParsedSql.parseNamed("FETCH", Syntax.STANDARD), null, false);

    /** Whole rows in the file, each with its length before it. */
    private record Segment(long start, int length) {}

    private record StoredRow(byte[] bytes, int start, int length) implements RowSource<RuntimeException> {
        @Override
        public boolean writePlain(FieldWriter out) {
            return false;
        }

        @Override
        public void writeTagged(FieldWriter out) {
            out.writeBytes(bytes, start, length);
        }
    }

    private final List<ColumnHeader> headers;
    private final SpooledValue file;
    private final List<Segment> segments = new ArrayList<>();

    private SpooledCursor(List<ColumnHeader> headers, SpooledValue file) {
        this.headers = headers;
        this.file = file;
    }

    /** Reads the cursor and closes it. Returns what stands for it in its row. */
    static Object hold(ResultSet rows, ClientSession session, BooleanSupplier isCancelled) throws SQLException {
        JdbcStatement fetch = session.database.cursorOf(rows, FETCH);
        fetch.execute(List.of(), 0);
        try (Cursor cursor = requireNonNull(fetch.openCursor());
                MemoryBudget.Reservation memory = session.memory.reservation()) {
            ResultColumns columns = ResultColumns.of(cursor, session.database.values(), true);
            SpooledCursor spooled = new SpooledCursor(columns.headers(), session.held.cursorRows());
            RowEncoder encoder = new RowEncoder(cursor, columns, session, memory, isCancelled);
            FieldWriter pending = new FieldWriter();
            while (cursor.next()) {
                if (isCancelled.getAsBoolean()) {
                    return new TypedValues.Unreadable("its statement was cancelled");
                }
                encoder.nextRow();
                int start = pending.reserve(Integer.BYTES);
                encoder.writeTagged(pending);
                pending.setBigEndian(start, pending.size() - start - Integer.BYTES, Integer.BYTES);
                cursor.measured(pending.size() - start);
                if (pending.size() >= SEGMENT_BYTES) {
                    spooled.store(pending);
                }
            }
            spooled.store(pending);
            return session.held.hold(spooled, session.memory);
        }
    }

    private void store(FieldWriter rows) throws SQLException {
        segments.add(new Segment(file.length(), rows.size()));
        file.append(rows.toByteArray());
        rows.clear();
    }

    /** Returns the result's end, which it has not sent. */
    ResultEnd send(ClientSession session, Cancellation cancellation) throws IOException, SQLException {
        ReplyWriter reply = session.reply;
        reply.header(headers);
        if (segments.size() > 1) {
            session.beginLongReply();
            cancellation.announceLongResult();
        }
        for (Segment segment : segments) {
            if (cancellation.isCancelled(0)) {
                return new ResultEnd(ResultEnd.Content.ROWS_UNTIL_CANCELLED, -1, List.of());
            }
            ByteBuffer rows = ByteBuffer.wrap(file.read(segment.start(), segment.length()));
            while (rows.hasRemaining()) {
                int length = rows.getInt();
                reply.row(new StoredRow(rows.array(), rows.position(), length));
                rows.position(rows.position() + length);
            }
        }
        return new ResultEnd(ResultEnd.Content.ALL_ROWS, -1, List.of());
    }

    /** The file is shared, and closes with the last value of its request. */
    @Override
    public void close() {
        segments.clear();
    }
}
