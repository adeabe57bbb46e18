package io.sluice.protocol.row;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.OutParametersMetadata;
import io.r2dbc.spi.RowMetadata;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The shape of a result's rows, worked out once for all of them. */
public final class Columns implements RowMetadata, OutParametersMetadata {
    /** More than any of the databases allows in a result. */
    public static final int MAX_COUNT = 32_767;

    private final List<Column> columns;
    private final ValueReader[] readers;
    private final Map<String, Integer> indexes = new HashMap<>();

    public Columns(List<Column> columns) {
        this(columns, false);
    }

    /** Where case tells columns apart, an exact match goes before one that ignores it. */
    public Columns(List<Column> columns, boolean caseSensitive) {
        this.columns = List.copyOf(columns);
        this.readers = columns.stream().map(Column::reader).toArray(ValueReader[]::new);
        for (int index = 0; caseSensitive && index < readers.length; index++) {
            indexes.putIfAbsent(columns.get(index).name(), index);
        }
        for (int index = 0; index < readers.length; index++) {
            String name = columns.get(index).name();
            int first = requireNonNullElse(indexes.putIfAbsent(name.toUpperCase(Locale.ROOT), index), index);
            // The usual spellings are found without making a string.
            indexes.putIfAbsent(name, first);
            indexes.putIfAbsent(name.toLowerCase(Locale.ROOT), first);
        }
    }

    public int size() {
        return readers.length;
    }

    public ValueReader reader(int index) {
        return readers[index];
    }

    /** Ignores case. Of equal names the first wins. */
    public int indexOf(String name) {
        Integer index = find(name);
        if (index == null) {
            throw new NoSuchElementException("There is no column " + name + "; there are "
                    + columns.stream().map(Column::name).toList());
        }
        return index;
    }

    private @Nullable Integer find(@Nullable String name) {
        if (name == null) {
            throw new IllegalArgumentException("The column name must not be null");
        }
        Integer index = indexes.get(name);
        return index != null ? index : indexes.get(name.toUpperCase(Locale.ROOT));
    }

    @Override
    public boolean contains(String name) {
        return find(name) != null;
    }

    @Override
    public Column getColumnMetadata(int index) {
        return columns.get(Objects.checkIndex(index, readers.length));
    }

    @Override
    public Column getColumnMetadata(String name) {
        return columns.get(indexOf(name));
    }

    @Override
    public List<Column> getColumnMetadatas() {
        return columns;
    }

    @Override
    public Column getParameterMetadata(int index) {
        return getColumnMetadata(index);
    }

    @Override
    public Column getParameterMetadata(String name) {
        return getColumnMetadata(name);
    }

    @Override
    public List<Column> getParameterMetadatas() {
        return columns;
    }

    @Override
    public String toString() {
        return columns.toString();
    }
}
