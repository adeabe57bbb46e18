package io.sluice.oconnector.codec;

import io.sluice.protocol.Column;
import io.sluice.protocol.Columns;
import io.sluice.protocol.RowRun;
import io.sluice.protocol.RunBuilder;
import io.sluice.protocol.ValueReader;
import io.sluice.transport.WireException;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the values in a row without decoding them. Everything that depends only on the columns is worked out here, once. */
public final class RowLayout {
    private static final int ALWAYS_PRESENT = -1;

    private final List<ColumnHeader> headers;
    private final HeaderColumns reading;
    private final Columns columns;
    private final Encoding[] encodings;
    private final int[] scales;
    private final int[] presenceBits;
    private final int bitmapLength;

    private @Nullable Columns taggedColumns;

    /** For a session in UTC. */
    public RowLayout(List<ColumnHeader> headers) {
        this(headers, new HeaderColumns(ZoneOffset.UTC, false));
    }

    public RowLayout(List<ColumnHeader> headers, HeaderColumns reading) {
        this.headers = headers;
        this.reading = reading;
        columns = columns(UnaryOperator.identity());
        encodings = headers.stream().map(ColumnHeader::encoding).toArray(Encoding[]::new);
        scales = headers.stream().mapToInt(ColumnHeader::scaleOrZero).toArray();
        presenceBits = new int[headers.size()];
        int bits = 0;
        for (int index = 0; index < presenceBits.length; index++) {
            presenceBits[index] = headers.get(index).hasPresenceBit() ? bits++ : ALWAYS_PRESENT;
        }
        bitmapLength = (bits + 7) / 8;
    }

    private Columns columns(UnaryOperator<ValueReader> form) {
        return new Columns(headers.stream()
                .map(header ->
                        reading.column(header, form.apply(header.encoding().reader(header.scaleOrZero()))))
                .toList());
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

    /** Finds the values of rows that are laid out by column. */
    public RowRun scanBlock(FieldReader in) {
        int size = in.remaining();
        int width = encodings.length;
        int rows = WireException.requireWithin(
                in.readVarint(), RowBlock.MAX_VALUES / Math.max(1, width), "the number of rows in a block");
        int[] offsets = new int[rows * width];
        for (int column = 0; column < width; column++) {
            int nullBytes =
                    WireException.requireWithin(in.readVarint(), (rows + 7) / 8, "the length of a column's null bits");
            int nulls = in.skip(nullBytes);
            in.skip(scanColumn(in, column, nulls, 8 * nullBytes, offsets) - in.position());
        }
        return new RowRun(columns, in.bytes(), offsets, rows, size);
    }

    /** Returns the index after the column's last value. */
    private int scanColumn(FieldReader in, int column, int nulls, int nullBits, int[] offsets) {
        byte[] bytes = in.bytes();
        int position = in.position();
        int limit = position + in.remaining();
        Encoding encoding = encodings[column];
        int scale = scales[column];
        for (int row = 0, at = column; at < offsets.length; row++, at += encodings.length) {
            if (row < nullBits && (bytes[nulls + (row >> 3)] & (1 << (row & 7))) != 0) {
                offsets[at] = RowRun.NULL;
            } else if (position < limit) {
                offsets[at] = position;
                position = encoding.end(bytes, position, limit, scale);
            } else {
                throw new WireException("a block is shorter than its rows need");
            }
        }
        return position;
    }

    /** Reads a tagged row, which is rare enough to be a run of its own. */
    public RowRun scanTagged(byte[] bytes, int start, int limit) {
        if (taggedColumns == null) {
            taggedColumns = columns(ValueTag::reader);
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
