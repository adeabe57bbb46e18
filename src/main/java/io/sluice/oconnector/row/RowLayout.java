package io.sluice.oconnector.row;

import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import io.sluice.protocol.row.RunBuilder;
import io.sluice.protocol.row.ScannedRows;
import io.sluice.protocol.row.ValueReader;
import io.sluice.transport.WireException;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the values in a row without decoding them. Everything that depends only on the columns is worked out here, once. */
public final class RowLayout {
    private static final int ALWAYS_PRESENT = -1;

    /** How one column's values are found and read. The reader applies the meaning. */
    record Field(Encoding encoding, int scale, ColumnMeaning meaning, ValueReader reader) {}

    private final List<ColumnHeader> headers;
    private final HeaderColumns reading;
    private final Columns columns;
    private final Field[] fields;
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
        fields = headers.stream().map(this::field).toArray(Field[]::new);
        columns = columns(Field::reader);
        presenceBits = new int[headers.size()];
        int bits = 0;
        for (int index = 0; index < presenceBits.length; index++) {
            presenceBits[index] = headers.get(index).hasPresenceBit() ? bits++ : ALWAYS_PRESENT;
        }
        bitmapLength = (bits + 7) / 8;
    }

    private Field field(ColumnHeader header) {
        ColumnMeaning meaning = reading.meaning(header);
        return new Field(
                header.encoding(),
                header.scaleOrZero(),
                meaning,
                meaning.reader(header.encoding().reader(header.scaleOrZero())));
    }

    private Columns columns(Function<Field, ValueReader> reader) {
        return new Columns(IntStream.range(0, fields.length)
                .mapToObj(index -> reading.column(headers.get(index), reader.apply(fields[index])))
                .toList());
    }

    public Columns columns() {
        return columns;
    }

    public Optional<Column> firstBinaryColumn() {
        return IntStream.range(0, fields.length)
                .filter(index -> fields[index].encoding() == Encoding.BINARY)
                .mapToObj(columns::getColumnMetadata)
                .findFirst();
    }

    /** Adds the row at the start to the run, and returns the index after it. */
    public int scan(byte[] bytes, int start, int limit, RunBuilder run) {
        int base = run.beginRow(fields.length);
        int[] offsets = run.offsets();
        int position = start + bitmapLength;
        for (int column = 0; column < fields.length && position <= limit; column++) {
            if (isNull(bytes, start, column)) {
                offsets[base + column] = ScannedRows.NULL;
            } else {
                offsets[base + column] = position;
                position = position == limit
                        ? limit + 1
                        : fields[column].encoding().end(bytes, position, limit, fields[column].scale());
            }
        }
        if (position > limit) {
            throw new WireException("a row is shorter than its columns need");
        }
        run.endRow();
        return position;
    }

    /** Finds the columns of a block. */
    public RowRun scanBlock(FieldReader in) {
        return new BlockRows(columns, fields, in);
    }

    /** Reads a tagged row, which is rare enough to be a run of its own. */
    public RowRun scanTagged(byte[] bytes, int start, int limit) {
        if (taggedColumns == null) {
            taggedColumns = columns(field ->
                    field.meaning().reader(ValueTag.reader(field.encoding().reader(field.scale()))));
        }
        FieldReader in = new FieldReader(bytes, start, limit);
        in.skip(bitmapLength);
        int[] offsets = new int[fields.length];
        for (int column = 0; column < offsets.length; column++) {
            offsets[column] = isNull(bytes, start, column) ? ScannedRows.NULL : in.position();
            if (offsets[column] != ScannedRows.NULL) {
                ValueTag.encoding(in.readByte(), fields[column].encoding()).skip(in, fields[column].scale());
            }
        }
        return new ScannedRows(taggedColumns, bytes, offsets, 1, limit - start);
    }

    private boolean isNull(byte[] bytes, int rowStart, int column) {
        int bit = presenceBits[column];
        return bit != ALWAYS_PRESENT && (bytes[rowStart + (bit >> 3)] & (1 << (bit & 7))) == 0;
    }
}
