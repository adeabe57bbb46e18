package io.sluice.fourd;

import io.sluice.protocol.row.Columns;
import io.sluice.transport.WireException;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The cells of a result's rows. Where a column is updatable, a record id comes before them. */
record Layout(Columns columns, List<VkType> types, boolean hasRecordId) {
    static Layout of(Head head) {
        int count =
                WireException.requireWithin(head.number("column-count"), Columns.MAX_COUNT, "the number of columns");
        List<String> typeNames = head.words("column-types");
        List<String> names = head.aliases();
        if (count == 0 || typeNames.size() != count || names.size() != count) {
            throw new WireException(
                    "it has " + typeNames.size() + " types and " + names.size() + " names for " + count + " columns");
        }
        List<VkType> types = typeNames.stream().map(VkType::named).toList();
        return new Layout(
                new Columns(IntStream.range(0, count)
                        .mapToObj(index -> types.get(index).column(names.get(index), typeNames.get(index)))
                        .toList()),
                types,
                head.words("column-updateability").contains("Y"));
    }

    /** The same bytes, with the record id as a first column. */
    Layout showingRecordId() {
        return new Layout(
                new Columns(Stream.concat(
                                Stream.of(VkType.LONG.column("", "VK_LONG")), columns.getColumnMetadatas().stream())
                        .toList()),
                Stream.concat(Stream.of(VkType.LONG), types.stream()).toList(),
                false);
    }
}
