package io.sluice.bridge.database;

import static java.util.Objects.requireNonNullElse;

import io.sluice.sql.ParsedSql;
import io.sluice.sql.Place;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A statement's markers as JDBC parameters. Each occurrence is one of its own, so that each can have the type of its place. */
public final class Markers {
    /** How a database lets one parameter occur twice. Without that it cannot see that two expressions are the same, as GROUP BY needs. */
    public enum Repeats {
        IMPOSSIBLE,
        /** The first occurrence is {@code ?}, and a later one {@code $1}. */
        BY_DOLLAR,
        /** Every occurrence is like {@code $1}. */
        ALL_DOLLARS,
        /** Every occurrence is like {@code ?1}. */
        ALL_NUMBERED,
        /** Every occurrence is like {@code :p1}, and is bound by itself all the same. */
        ALL_NAMED
    }

    /** One JDBC parameter. */
    public record Parameter(int slot, Place place) {}

    /** Occurrences may share a parameter if they must have the same type anyway. */
    private record Sameness(int slot, boolean onlyTested, String comparedWith) {}

    private final List<Parameter> parameters = new ArrayList<>();
    private final List<String> spellings = new ArrayList<>();
    private final ParsedSql sql;

    Markers(ParsedSql sql, Repeats repeats) {
        this.sql = sql;
        int[] slots = sql.occurrences();
        List<Place> places = slots.length == 0 ? List.of() : Place.of(sql.text(), sql.syntax());
        boolean shares = repeats != Repeats.IMPOSSIBLE
                && slots.length > sql.names().size()
                && (sql.mentions("GROUP") || sql.mentions("DISTINCT") || sql.mentions("UNIQUE"));
        Map<Sameness, Integer> numbers = new HashMap<>();
        for (int index = 0; index < slots.length; index++) {
            Place place = places.get(index);
            Integer earlier = shares
                    ? numbers.putIfAbsent(
                            new Sameness(
                                    slots[index],
                                    place.kind() == Place.Kind.NULL_TEST,
                                    place.kind() == Place.Kind.COMPARED ? place.name() : ""),
                            parameters.size() + 1)
                    : null;
            if (earlier == null || repeats == Repeats.ALL_NAMED) {
                parameters.add(new Parameter(slots[index], place));
            }
            boolean plain = !shares || (earlier == null && repeats == Repeats.BY_DOLLAR);
            spellings.add(
                    plain
                            ? "?"
                            : (repeats == Repeats.ALL_NUMBERED ? "?" : repeats == Repeats.ALL_NAMED ? ":p" : "$")
                                    + requireNonNullElse(earlier, parameters.size()));
        }
    }

    public List<Parameter> parameters() {
        return parameters;
    }

    /** The text for the driver, with a literal question mark spelt as given. */
    public String render(String questionMark) {
        return render(questionMark, index -> "%s");
    }

    /** The function gives, for the index of each occurrence, the SQL to put around its marker, which stands there as {@code %s}. */
    public String render(String questionMark, IntFunction<String> around) {
        Iterator<Integer> next = IntStream.range(0, spellings.size()).iterator();
        return sql.render(
                slot -> {
                    int index = next.next();
                    return around.apply(index).replace("%s", spellings.get(index));
                },
                questionMark);
    }
}
