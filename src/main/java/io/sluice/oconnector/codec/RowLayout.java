package io.sluice.oconnector.codec;

import io.sluice.protocol.Column;
import io.sluice.protocol.Columns;
import io.sluice.protocol.RowRun;
import io.sluice.protocol.RunBuilder;
import io.sluice.transport.WireException;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the values in a row without decoding them. Everything that depends only on the columns is worked out here, once. */
public final class RowLayout {
    private static final int ALWAYS_PRESENT = -1;

    private final Columns columns;
    private final Encoding[] encodings;
    private final int[] scales;
    private final int[] presenceBits;
    private final int bitmapLength;

    private @Nullable Columns taggedColumns;

    /** For a session in UTC. */
    public RowLayout(List<ColumnHeader> headers) {
        this(headers, ZoneOffset.UTC);
    }

    /** The zone is the session's, or null if that is unknown. */
    public RowLayout(List<ColumnHeader> headers, @Nullable ZoneId zone) {
        columns = new Columns(
                headers.stream().map(header -> HeaderColumns.of(header, zone)).toList());
        encodings =
                headers.stream().map(header -> Encoding.of(header.typeName())).toArray(Encoding[]::new);
        scales = headers.stream().mapToInt(ColumnHeader::scaleOrZero).toArray();
        presenceBits = new int[headers.size()];
        int bits = 0;
        for (int index = 0; index < presenceBits.length; index++) {
            presenceBits[index] = headers.get(index).hasPresenceBit() ? bits++ : ALWAYS_PRESENT;
        }
        bitmapLength = (bits + 7) / 8;
    }

    public Columns columns() {
        return columns;
    }

    public Optional<Column> firstBinaryColumn() {
        return IntStream.range(0, encodings.length)
                .filter(index -> encodings[index] == Encoding.BINARY)
                .mapToObj(columns::getColumnMetadata)
                .findFirst();
    }

    /** Adds the row at the start to the run, and returns the index after it. */
    public int scan(byte[] bytes, int start, int limit, RunBuilder run) {
        int base = run.beginRow(encodings.length);
        int[] offsets = run.offsets();
        int position = start + bitmapLength;
        for (int column = 0; column < encodings.length && position <= limit; column++) {
            if (isNull(bytes, start, column)) {
                offsets[base + column] = RowRun.NULL;
            } else {
                offsets[base + column] = position;
                position =
                        position == limit ? limit + 1 : encodings[column].end(bytes, position, limit, scales[column]);
            }
        }
        if (position > limit) {
            throw new WireException("a row is shorter than its columns need");
        }
        run.endRow();
        return position;
    }

    /** Reads a tagged row, which is rare enough to be a run of its own. */
    public RowRun scanTagged(byte[] bytes, int start, int limit) {
        if (taggedColumns == null) {
            taggedColumns = new Columns(columns.getColumnMetadatas().stream()
                    .map(column -> column.withReader(ValueTag.reader(column.reader())))
                    .toList());
        }
        FieldReader in = new FieldReader(bytes, start, limit);
        in.skip(bitmapLength);
        int[] offsets = new int[encodings.length];
        for (int column = 0; column < offsets.length; column++) {
            offsets[column] = isNull(bytes, start, column) ? RowRun.NULL : in.position();
            if (offsets[column] != RowRun.NULL) {
                ValueTag.encoding(in.readByte(), encodings[column]).skip(in, scales[column]);
            }
        }
        return new RowRun(taggedColumns, bytes, offsets, 1, limit - start);
    }

    private boolean isNull(byte[] bytes, int rowStart, int column) {
        int bit = presenceBits[column];
        return bit != ALWAYS_PRESENT && (bytes[rowStart + (bit >> 3)] & (1 << (bit & 7))) == 0;
    }
}
