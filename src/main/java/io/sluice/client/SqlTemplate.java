package io.sluice.client;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.Statement;
import io.sluice.client.mapping.PropertyValues;
import io.sluice.protocol.DriverMetadata;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import io.sluice.value.Codecs;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A statement's markers, and how values get to them. A slot that is not bound is null in an array of values. */
public final class SqlTemplate {
    private static final Object NULL = new Object();

    /** These take an array, though their argument stands alone in parentheses. */
    private static final Set<String> TAKE_AN_ARRAY = Set.of("ANY", "ALL", "SOME", "UNNEST", "CARDINALITY");

    private final ParsedSql sql;
    private final boolean isSluice;
    private final boolean bindsLists;
    private final Codecs codecs;

    /** For each occurrence of a marker, whether a collection there is a list of values. It is worked out when one is first bound. */
    private volatile @Nullable BitSet lists;

    SqlTemplate(ParsedSql sql, ConnectionFactoryMetadata metadata) {
        this.sql = sql;
        this.isSluice = metadata instanceof DriverMetadata;
        this.bindsLists = metadata instanceof DriverMetadata driver && driver.hasDocuments();
        this.codecs = DriverMetadata.codecsOf(metadata);
    }

    Object bindable(@Nullable Object value) {
        Object plain = PropertyValues.unwrapped(value, codecs);
        return plain instanceof Collection<?> items && !bindsLists && !codecs.binds(items.getClass())
                ? items.stream()
                        .map(item -> PropertyValues.unwrapped(item, codecs))
                        .toList()
                : requireNonNullElse(plain, NULL);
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

    /** Fills slots from a record, bean, map, list or array. Anything else is the value of the only slot that is still free. */
    public @Nullable Object[] merge(@Nullable Object[] bound, Object source) {
        @Nullable Object[] values = bound.clone();
        List<?> inOrder =
                source instanceof Object[] array ? Arrays.asList(array) : source instanceof List<?> list ? list : null;
        if (inOrder != null) {
            for (int index = 0; index < inOrder.size(); index++) {
                values[sql.slot(index)] = bindable(inOrder.get(index));
            }
            return values;
        }
        boolean hasNames = source instanceof Map || PropertyValues.hasProperties(source);
        if (hasNames && (fillByName(values, source) || !codecs.binds(source.getClass()))) {
            return values;
        }
        if (Arrays.stream(values).filter(Objects::isNull).count() != 1) {
            throw new IllegalArgumentException("A " + source.getClass().getName()
                    + " is not a record, map, list or array, so it can fill only a single marker");
        }
        values[Arrays.asList(values).indexOf(null)] = bindable(source);
        return values;
    }

    /** Returns whether any name matched. */
    private boolean fillByName(@Nullable Object[] values, Object source) {
        boolean any = false;
        for (int index = 0; index < values.length; index++) {
            int slot = index;
            String name = sql.names().get(slot);
            if (!(source instanceof Map<?, ?> map)) {
                any |= PropertyValues.find(source, name, value -> values[slot] = bindable(value));
            } else if (map.containsKey(name)) {
                values[slot] = bindable(map.get(name));
                any = true;
            }
        }
        return any;
    }

    public Statement prepare(Connection connection, List<@Nullable Object[]> sets) {
        if (isSluice
                && Arrays.stream(sets.get(0)).allMatch(Objects::isNull)
                && sql.whenNothingIsBound().names().isEmpty()
                && sets.size() == 1) {
            return connection.createStatement(sql.text());
        }
        int[] widths = widths(sets.get(0));
        boolean asWritten =
                bindsLists || (isSluice && Arrays.stream(sets.get(0)).noneMatch(Collection.class::isInstance));
        Statement statement = connection.createStatement(asWritten ? sql.text() : numbered(widths));
        for (int index = 0; index < sets.size(); index++) {
            if (index > 0) {
                statement.add();
                if (!Arrays.equals(widths, widths(sets.get(index)))) {
                    throw new IllegalArgumentException(
                            "In a batch, a collection for a list must have the same size in every item");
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

    /** For each occurrence of a marker, the number of values that it is expanded to, or 0 if it stays one. */
    private int[] widths(@Nullable Object[] values) {
        int[] slots = sql.occurrences();
        int[] widths = new int[slots.length];
        for (int index = 0; index < slots.length; index++) {
            String name = sql.names().get(slots[index]);
            if (values[slots[index]] == null) {
                throw new IllegalStateException("Parameter " + name + " is not bound" + sql.hintFor(slots[index]));
            }
            if (!bindsLists && values[slots[index]] instanceof Collection<?> items && isList(index)) {
                widths[index] = items.size();
                if (items.isEmpty()) {
                    throw new IllegalArgumentException(
                            "Parameter " + name + " is an empty collection, and SQL has no empty IN list");
                }
            }
        }
        return widths;
    }

    private boolean isList(int occurrence) {
        BitSet known = lists;
        if (known == null) {
            known = findLists();
            lists = known;
        }
        return known.get(occurrence);
    }

    /** A marker is a list if it stands alone in parentheses or brackets, or is one of the items after IN. */
    private BitSet findLists() {
        List<String> tokens = SqlText.tokens("; ; " + sql.render(slot -> " :list ", "??") + "\n;", sql.syntax());
        Deque<String> callers = new ArrayDeque<>();
        BitSet found = new BitSet();
        int occurrence = 0;
        for (int at = 1; at + 1 < tokens.size(); at++) {
            switch (tokens.get(at)) {
                case "(", "[" -> callers.push(tokens.get(at - 1).toUpperCase(Locale.ROOT));
                case ")", "]" -> callers.poll();
                case ":list" -> {
                    String around = tokens.get(at - 1) + tokens.get(at + 1);
                    String caller = requireNonNullElse(callers.peek(), "");
                    found.set(
                            occurrence++,
                            around.matches("\\(\\)|\\[]")
                                    ? !TAKE_AN_ARRAY.contains(caller)
                                    : caller.equals("IN") && around.matches("[(,][,)]"));
                }
                default -> {}
            }
        }
        return found;
    }

    /** {@code $1} is what Sluice and the PostgreSQL and H2 drivers all take. */
    private String numbered(int[] widths) {
        Iterator<List<Integer>> numbers = numbers(widths).iterator();
        return sql.render(
                slot -> numbers.next().stream().map(number -> "$" + number).collect(Collectors.joining(", ")),
                isSluice ? "??" : "?");
    }

    /** The numbers of each occurrence. Those of one marker share them, if they take it in the same form. */
    private List<List<Integer>> numbers(int[] widths) {
        int[] slots = sql.occurrences();
        Map<List<Integer>, List<Integer>> given = new HashMap<>();
        List<List<Integer>> numbers = new ArrayList<>();
        AtomicInteger last = new AtomicInteger();
        for (int index = 0; index < slots.length; index++) {
            int count = Math.max(1, widths[index]);
            numbers.add(given.computeIfAbsent(
                    List.of(slots[index], widths[index]),
                    form -> Stream.generate(last::incrementAndGet).limit(count).toList()));
        }
        return numbers;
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

    private void bindInOrder(Statement statement, @Nullable Object[] values) {
        int[] slots = sql.occurrences();
        int[] widths = widths(values);
        List<List<Integer>> numbers = numbers(widths);
        for (int index = 0; index < slots.length; index++) {
            Object bound = values[slots[index]];
            Iterator<Integer> number = numbers.get(index).iterator();
            for (Object value :
                    widths[index] > 0 ? (Collection<?>) requireNonNull(bound) : Collections.singleton(bound)) {
                if (value == null || value == NULL) {
                    statement.bindNull(number.next() - 1, Object.class);
                } else {
                    statement.bind(number.next() - 1, value);
                }
            }
        }
    }
}
