package io.sluice.client;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.Statement;
import io.sluice.protocol.DriverMetadata;
import io.sluice.sql.ParsedSql;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A statement's markers, and how values get to them. A slot that is not bound is null in an array of values. */
public final class SqlTemplate {
    private static final Object NULL = new Object();

    private final ParsedSql sql;
    private final boolean isSluice;
    private final boolean bindsLists;

    SqlTemplate(ParsedSql sql, ConnectionFactoryMetadata metadata) {
        this.sql = sql;
        this.isSluice = metadata instanceof DriverMetadata;
        this.bindsLists = metadata instanceof DriverMetadata driver && driver.bindsLists();
    }

    static Object orNull(@Nullable Object value) {
        return value == null ? NULL : value;
    }

    int size() {
        return sql.names().size();
    }

    public int slot(String name) {
        return sql.slot(name);
    }

    public int slot(int index) {
        return sql.slot(index);
    }

    /** Fills slots from a record, map, list or array. Anything else is the value of the only slot that is still free. */
    public @Nullable Object[] merge(@Nullable Object[] bound, Object source) {
        @Nullable Object[] values = bound.clone();
        List<?> inOrder =
                source instanceof Object[] array ? Arrays.asList(array) : source instanceof List<?> list ? list : null;
        Map<?, ?> byName = source instanceof Map<?, ?> map ? map : Records.components(source);
        if (inOrder != null) {
            for (int index = 0; index < inOrder.size(); index++) {
                values[sql.slot(index)] = orNull(inOrder.get(index));
            }
        } else if (byName != null) {
            for (int slot = 0; slot < values.length; slot++) {
                String name = source instanceof Map
                        ? sql.names().get(slot)
                        : Records.normalized(sql.names().get(slot));
                if (byName.containsKey(name)) {
                    values[slot] = orNull(byName.get(name));
                }
            }
        } else if (Arrays.stream(values).filter(Objects::isNull).count() == 1) {
            values[Arrays.asList(values).indexOf(null)] = source;
        } else {
            throw new IllegalArgumentException("A " + source.getClass().getName()
                    + " is not a record, map, list or array, so it can fill only a single marker");
        }
        return values;
    }

    public Statement prepare(Connection connection, List<@Nullable Object[]> sets) {
        int[] widths = widths(sets.get(0));
        boolean asWritten =
                bindsLists || (isSluice && Arrays.stream(sets.get(0)).noneMatch(Collection.class::isInstance));
        Statement statement = connection.createStatement(asWritten ? sql.text() : numbered(widths));
        for (int index = 0; index < sets.size(); index++) {
            if (index > 0) {
                statement.add();
                if (!Arrays.equals(widths, widths(sets.get(index)))) {
                    throw new IllegalArgumentException(
                            "In a batch, a collection must have the same size in every item");
                }
            }
            if (asWritten) {
                bindByName(statement, sets.get(index));
            } else {
                bindInOrder(statement, sets.get(index));
            }
        }
        return statement;
    }

    private int[] widths(@Nullable Object[] values) {
        int[] widths = new int[values.length];
        for (int slot = 0; slot < values.length; slot++) {
            if (values[slot] == null) {
                throw new IllegalStateException("Parameter " + sql.names().get(slot) + " is not bound");
            }
            widths[slot] = !bindsLists && values[slot] instanceof Collection<?> list ? list.size() : 1;
            if (widths[slot] == 0) {
                throw new IllegalArgumentException(
                        "Parameter " + sql.names().get(slot) + " is an empty collection, and SQL has no empty IN list");
            }
        }
        return widths;
    }

    /** {@code $1} is what Sluice and the PostgreSQL and H2 drivers all take. */
    private String numbered(int[] widths) {
        int[] ends = widths.clone();
        Arrays.parallelPrefix(ends, Integer::sum);
        return sql.render(
                slot -> IntStream.rangeClosed(ends[slot] - widths[slot] + 1, ends[slot])
                        .mapToObj(number -> "$" + number)
                        .collect(Collectors.joining(", ")),
                isSluice ? "??" : "?");
    }

    private void bindByName(Statement statement, @Nullable Object[] values) {
        for (int slot = 0; slot < values.length; slot++) {
            Object value = values[slot];
            if (value == null || value == NULL) {
                statement.bindNull(sql.names().get(slot), Object.class);
            } else {
                statement.bind(sql.names().get(slot), value);
            }
        }
    }

    private static void bindInOrder(Statement statement, @Nullable Object[] values) {
        int index = 0;
        for (Object bound : values) {
            for (Object value : bound instanceof Collection<?> list ? list : Collections.singleton(bound)) {
                if (value == null || value == NULL) {
                    statement.bindNull(index++, Object.class);
                } else {
                    statement.bind(index++, value);
                }
            }
        }
    }
}
