package io.sluice.monodb;

import static java.util.Objects.requireNonNullElse;

import io.sluice.protocol.Errors;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RunBuilder;
import io.sluice.protocol.row.ScannedRows;
import io.sluice.protocol.row.ValueReader;
import io.sluice.transport.WireException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Delivers the rows of one outcome. No types are sent and rows may differ, so each shape of row gets its own metadata. */
final class Rows {

    private static final ValueReader READER = (bytes, offset, wanted) -> FieldReader.valueAt(bytes, offset);

    private record Cell(String name, Tag tag) {}

    private final ResultSink sink;
    private final @Nullable List<String> declared;
    private final Map<List<Cell>, Columns> shapes = new HashMap<>();
    private final Map<String, Cell> lastCells = new HashMap<>();
    private final RunBuilder run = new RunBuilder();

    private Rows(ResultSink sink, @Nullable List<String> declared) {
        this.sink = sink;
        this.declared = declared;
    }

    static void deliver(FieldReader in, ResultSink sink) {
        in.skip(Long.BYTES);
        int count = in.count();
        FieldReader data = new FieldReader(in.bytes(), in.position(), in.position() + in.remaining());
        // The names of the columns follow the rows.
        IntStream.range(0, count).forEach(row -> in.skip(in.count()));
        List<String> declared = in.optional(() -> in.list(in::string));
        boolean hasMore = in.flag();
        new Rows(sink, declared).read(data, count);
        if (hasMore) {
            throw Errors.Kind.GENERAL.exception(
                    "The server has more rows, and the protocol has no way to fetch them; page with skip and take",
                    "0A000",
                    0,
                    null);
        }
    }

    private void read(FieldReader data, int count) {
        if (count == 0) {
            sink.beginRows(columnsOf(requireNonNullElse(declared, List.<String>of()).stream()
                    .map(name -> new Cell(name, Tag.NULL))
                    .toList()));
        }
        Columns current = null;
        RowPattern pattern = null;
        int start = data.position();
        for (int row = 0; row < count && (row == 0 || sink.wantsRows()); row++) {
            int rowStart = data.position();
            FieldReader datum = data.wrapped();
            if (current != null && run.isFull(current.size())) {
                run.flush(current, data.bytes(), rowStart - start, sink);
                start = rowStart;
            }
            if (pattern != null
                    && pattern.addIfAlike(datum.bytes(), datum.position(), datum.position() + datum.remaining(), run)) {
                continue;
            }
            int datumStart = datum.position();
            Map<String, Integer> offsets = fieldsOf(datum);
            List<Cell> shape = (declared == null ? offsets.keySet() : declared)
                    .stream()
                            .map(name -> cell(
                                    name,
                                    offsets.containsKey(name) ? Tag.of(data.bytes()[offsets.get(name)]) : Tag.NULL))
                            .toList();
            Columns columns = columnsOf(shape);
            if (current == null) {
                sink.beginRows(columns);
            } else if (!columns.equals(current)) {
                run.flush(current, data.bytes(), rowStart - start, sink);
                start = rowStart;
            }
            current = columns;
            int base = run.beginRow(shape.size());
            for (int column = 0; column < shape.size(); column++) {
                run.offsets()[base + column] =
                        offsets.getOrDefault(shape.get(column).name(), ScannedRows.NULL);
            }
            run.endRow();
            pattern = RowPattern.of(
                    data.bytes()[datumStart],
                    offsets,
                    shape.stream().map(Cell::name).toList(),
                    shape.stream().map(Cell::tag).toList());
        }
        if (current != null) {
            run.flush(current, data.bytes(), data.position() - start, sink);
        }
    }

    /** Where each field's value lies. A datum that has no fields is one column. */
    private Map<String, Integer> fieldsOf(FieldReader datum) {
        int start = datum.position();
        Tag tag = Tag.of(datum.hasRemaining() ? datum.bytes()[start] : -1);
        if (tag != Tag.ROW && tag != Tag.OBJECT) {
            datum.skipValue(0);
            return Map.of(declared == null || declared.isEmpty() ? "value" : declared.get(0), start);
        }
        datum.skip(1);
        Map<String, Integer> offsets = new LinkedHashMap<>();
        for (int left = WireException.requireWithin(datum.count(), Columns.MAX_COUNT, "the number of fields");
                left > 0;
                left--) {
            offsets.putIfAbsent(datum.string(), datum.position());
            datum.skipValue(1);
        }
        return offsets;
    }

    /** A null keeps the type that its field last had, or every pattern of nulls would be a shape of its own. */
    private Cell cell(String name, Tag tag) {
        return lastCells.compute(
                name,
                (unused, last) -> last != null && (tag == Tag.NULL || tag == last.tag()) ? last : new Cell(name, tag));
    }

    private Columns columnsOf(List<Cell> shape) {
        WireException.requireWithin(shape.size(), Columns.MAX_COUNT, "the number of columns");

        return shapes.computeIfAbsent(
                shape,
                cells -> new Columns(
                        cells.stream()
                                .map(cell -> Column.of(
                                        cell.name(),
                                        cell.tag().type(),
                                        cell.tag().javaType,
                                        cell.tag().name(),
                                        READER))
                                .toList(),
                        true));
    }
}
