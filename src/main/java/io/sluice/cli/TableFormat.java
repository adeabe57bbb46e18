package io.sluice.cli;

import io.sluice.text.Printable;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An aligned table. The first rows decide the widths; a longer value later on sticks out rather than be cut. */
final class TableFormat implements ResultFormat {
    private static final int ROWS_MEASURED = 200;
    private static final int WIDEST_PADDED = 80;

    private record Cell(String text, boolean alignsRight) {}

    private final Writer out;
    private final List<List<Cell>> held = new ArrayList<>();
    private int @Nullable [] widths;
    private long rows;

    TableFormat(Writer out) {
        this.out = out;
    }

    @Override
    public void begin(List<String> names) throws IOException {
        flush();
        held.clear();
        widths = null;
        held.add(names.stream().map(name -> new Cell(Printable.of(name), false)).toList());
    }

    @Override
    public void row(List<@Nullable Object> values) throws IOException {
        rows++;
        held.add(values.stream()
                .map(value -> new Cell(
                        value == null ? "NULL" : Printable.of(ResultFormat.text(value)), value instanceof Number))
                .toList());
        if (widths != null || held.size() > ROWS_MEASURED) {
            writeHeld();
        }
    }

    @Override
    public void end() throws IOException {
        writeHeld();
        out.write("(" + rows + (rows == 1 ? " row)\n" : " rows)\n"));
        rows = 0;
    }

    @Override
    public void flush() throws IOException {
        if (held.size() > 1) {
            writeHeld();
        }
    }

    @Override
    public void count(long rowsChanged) throws IOException {
        out.write(ResultFormat.changed(rowsChanged) + "\n");
    }

    private void writeHeld() throws IOException {
        if (widths == null) {
            widths = IntStream.range(0, held.get(0).size())
                    .map(column -> held.stream()
                            .mapToInt(row -> Math.min(
                                    WIDEST_PADDED, width(row.get(column).text())))
                            .max()
                            .orElse(0))
                    .toArray();
            writeLine(held.remove(0), widths);
            out.write(Arrays.stream(widths).mapToObj("-"::repeat).collect(Collectors.joining("-+-", "", "\n")));
        }
        for (List<Cell> row : held) {
            writeLine(row, widths);
        }
        held.clear();
    }

    private void writeLine(List<Cell> cells, int[] columnWidths) throws IOException {
        for (int column = 0; column < cells.size(); column++) {
            Cell cell = cells.get(column);
            String padding = " ".repeat(Math.max(0, columnWidths[column] - width(cell.text())));
            out.write(column == 0 ? "" : " | ");
            out.write(
                    cell.alignsRight()
                            ? padding + cell.text()
                            : column == cells.size() - 1 ? cell.text() : cell.text() + padding);
        }
        out.write('\n');
    }

    /** Terminals give two cells to East Asian characters and emoji, and none to combining marks. */
    private static int width(String text) {
        return text.codePoints()
                .map(point -> {
                    if (point < 0x300) {
                        return 1;
                    }
                    boolean wide = (point >= 0x2E80 && point <= 0xD7A3)
                            || (point >= 0xFF01 && point <= 0xFF60)
                            || point >= 0x1F300;
                    return Character.getType(point) == Character.NON_SPACING_MARK ? 0 : wide ? 2 : 1;
                })
                .sum();
    }
}
