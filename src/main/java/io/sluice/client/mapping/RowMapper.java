package io.sluice.client.mapping;

import io.r2dbc.spi.ColumnMetadata;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.RowMetadata;
import io.sluice.value.Codecs;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Maps the rows of one subscription to a type. It works out how once for each result, and gives null for a single column that is NULL. */
public final class RowMapper<T> implements Function<Row, @Nullable T> {
    private final Class<T> type;
    private final Codecs codecs;
    private final boolean hasDocuments;
    private @Nullable RowMetadata metadata;
    private Function<Row, @Nullable Object> plan = row -> null;

    /** Where rows are documents, a missing field is an empty {@code Optional}. Elsewhere it is a mistake in the query. */
    public RowMapper(Class<T> type, Codecs codecs, boolean hasDocuments) {
        this.hasDocuments = hasDocuments;
        this.type = type;
        this.codecs = codecs;
    }

    @Override
    @SuppressWarnings("unchecked") // The plan was made for this type, or for its box.
    public @Nullable T apply(Row row) {
        RowMetadata columns = row.getMetadata();
        if (!columns.equals(metadata)) {
            plan = new Planner(
                            columns.getColumnMetadatas().stream()
                                    .map(ColumnMetadata::getName)
                                    .toList(),
                            codecs,
                            hasDocuments)
                    .plan(type);
            metadata = columns;
        }
        return (T) plan.apply(row);
    }

    /** For a {@code Flux}, which cannot carry a null. */
    public T required(Row row) {
        T value = apply(row);
        if (value == null) {
            throw new IllegalArgumentException(
                    "Column " + row.getMetadata().getColumnMetadata(0).getName()
                            + " is NULL, which a Flux cannot carry; use asOptional, or read it into a record");
        }
        return value;
    }
}
