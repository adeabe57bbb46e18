package io.sluice.bridge.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.bridge.wire.ResultEnd;
import io.sluice.bridge.wire.RowSource;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.value.FieldWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.sql.SQLException;
import java.util.List;

/** Sends a large object as a result whose rows are its parts, as fast as the client takes them. */
final class LargeValueStream implements RowSource<SQLException> {
    private static final int PART_BYTES = 64 << 10;

    private final ReplyWriter reply;
    private final Cancellation cancellation;
    private final int partBytes;
    private byte[] part = {};

    LargeValueStream(ReplyWriter reply, Cancellation cancellation) {
        this.reply = reply;
        this.cancellation = cancellation;
        this.partBytes = Math.max(16, Math.min(PART_BYTES, reply.largestRow() / 2));
    }

    /** Returns the result's end, which it has not sent. */
    ResultEnd send(LargeValue value) throws IOException, SQLException {
        reply.header(List.of(ColumnHeader.of("part", value.isText() ? "VARCHAR2" : "RAW")));
        cancellation.announceLongResult();
        try (Closeable source = value.isText() ? value.text() : value.bytes()) {
            while (!cancellation.isCancelled(0) && readPart(source)) {
                reply.row(this);
            }
        }
        return new ResultEnd(
                cancellation.isCancelled(0) ? ResultEnd.Content.ROWS_UNTIL_CANCELLED : ResultEnd.Content.ALL_ROWS,
                -1,
                List.of());
    }

    private boolean readPart(Closeable source) throws SQLException {
        try {
            part = source instanceof Reader text ? wholeCharacters(text) : ((InputStream) source).readNBytes(partBytes);
            return part.length > 0;
        } catch (IOException failure) {
            throw LargeValue.failed(failure);
        }
    }

    private byte[] wholeCharacters(Reader text) throws IOException {
        char[] characters = new char[partBytes / 3];
        int count = Math.max(0, text.read(characters, 0, characters.length - 1));
        int low = count > 0 && Character.isHighSurrogate(characters[count - 1]) ? text.read() : -1;
        if (low >= 0) {
            characters[count++] = (char) low;
        }
        return new String(characters, 0, count).getBytes(UTF_8);
    }

    @Override
    public boolean writePlain(FieldWriter out) {
        out.writeByte(1);
        out.writeCounted(part);
        return true;
    }

    @Override
    public void writeTagged(FieldWriter out) {
        throw new IllegalStateException("A part needs no tag");
    }
}
