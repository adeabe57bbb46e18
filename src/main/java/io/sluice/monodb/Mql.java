package io.sluice.monodb;

import static java.util.Objects.requireNonNullElse;

import io.sluice.protocol.Argument;
import io.sluice.protocol.Request;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Encodes a statement, and refuses what would cost the connection or match nothing in silence. */
final class Mql {
    static final Syntax SYNTAX = Syntax.of(Syntax.Rule.SLASH_COMMENTS, Syntax.Rule.MQL);

    private static final Pattern TRANSACTION_WORD =
            Pattern.compile("(?<![\\w.$])(begin|commit|rollback)(?![\\w.]| ?=)");
    private static final Pattern ORDERED =
            Pattern.compile("[<>]=? ?(?:\\( ?)*+\\$(\\d+)|(?<![\\w$])\\$(\\d+)(?: ?\\))*+ ?[<>]");

    private static final Set<String> READS = Set.of("GET", "COUNT", "DESCRIBE");
    private static final List<String> WRITES = List.of("PUT", "CHANGE", "REMOVE", "MAKE", "DROP", "USE");

    private final Request request;
    private final String text;
    /** The request's slot for each of {@code $1}, {@code $2} and so on. */
    private final int[] slots;

    private final Set<String> orderedNumbers;

    Mql(Request request) {
        this.request = request;
        ParsedSql sql = request.sql();
        int count = sql.names().size();
        boolean keepsNumbers = new HashSet<>(sql.names())
                .containsAll(IntStream.rangeClosed(1, count)
                        .mapToObj(Integer::toString)
                        .toList());
        slots = IntStream.range(0, count)
                .map(index -> keepsNumbers ? sql.slot(index) : index)
                .toArray();
        text = sql.render(slot -> "$" + (keepsNumbers ? sql.names().get(slot) : slot + 1), "?");
        String code = SqlText.withoutLiterals(text, SYNTAX);
        Matcher word = TRANSACTION_WORD.matcher(code);
        if (word.find()) {
            throw new IllegalArgumentException("The statement " + word.group()
                    + " could make MonoDB drop the connection; use the connection's transaction methods");
        }
        orderedNumbers = ORDERED.matcher(code)
                .results()
                .map(marker -> requireNonNullElse(marker.group(1), marker.group(2)))
                .collect(Collectors.toSet());
    }

    FieldWriter write(FieldWriter out, List<Argument> arguments) {
        out.string(text).int32(slots.length);
        for (int index = 0; index < slots.length; index++) {
            boolean isOrdered = orderedNumbers.contains(Integer.toString(index + 1));
            request.encode(arguments, slots[index], argument -> {
                Object value = argument.value();
                if (isOrdered && !(value instanceof Number || value instanceof String || value instanceof Boolean)) {
                    throw new IllegalArgumentException(
                            "MonoDB's < and > order only numbers, strings and booleans, and would match the wrong rows without an error");
                }
                out.wrappedValue(value);
            });
        }
        return out;
    }

    /** Several statements may stand in one text with nothing between them, so every word counts. */
    static boolean onlyReads(ParsedSql sql) {
        return READS.contains(sql.outline().verb()) && WRITES.stream().noneMatch(sql::mentions);
    }
}
