package io.sluice.bridge.database;

import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import java.util.HashSet;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds the settings that a statement puts back to the server's defaults. */
final class Resets {
    private static final Pattern EVERYTHING = Pattern.compile("(reset|discard) all");
    private static final Pattern NAMED = Pattern.compile(
            "^reset (?:(?:session|local|global) )?([\\w.]+)|(?:(?:session|local|global)\\.)?([\\w.]+) (?:to|=|: =) default\\b|^set (?:\\w+ )?(timezone) (?:local|default)$");

    private Resets() {}

    /** The test takes a setting's name in lower case. */
    static Predicate<String> in(ParsedSql statement) {
        String words = String.join(
                        " ",
                        SqlText.tokens(
                                SqlText.withoutLiterals(statement.text(), statement.syntax()), statement.syntax()))
                .toLowerCase(Locale.ROOT)
                .replace("\"", "")
                .replace(" . ", ".")
                .replace("time zone", "timezone");
        if (EVERYTHING.matcher(words).matches()) {
            return name -> true;
        }
        Set<String> names = new HashSet<>();
        NAMED.matcher(words)
                .results()
                .forEach(reset -> IntStream.rangeClosed(1, reset.groupCount())
                        .mapToObj(reset::group)
                        .filter(Objects::nonNull)
                        .forEach(names::add));
        return names::contains;
    }
}
