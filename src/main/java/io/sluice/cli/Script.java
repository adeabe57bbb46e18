package io.sluice.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Statement;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.ScriptReader;
import io.sluice.sql.ScriptStatement;
import io.sluice.sql.Syntax;
import io.sluice.text.SavedText;
import io.sluice.value.Conversions;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The SQL that the user gave, and the values for its markers.
 *
 * @param source the file's name or "standard input"; null for an argument
 */
record Script(
        String text, Map<String, Object> values, @Nullable String source) {
    private static final int MAX_SIZE = 64 << 20;

    /** One statement, and what an error about it starts with. */
    record Step(ParsedSql sql, Map<String, Object> values, String place) {
        Statement prepare(Connection connection) {
            Statement statement = connection.createStatement(sql.text());
            sql.names().forEach(name -> statement.bind(name, requireNonNull(values.get(name))));
            return statement;
        }
    }

    static Script read(@Nullable String argument, @Nullable Path file, List<String> parameters) throws IOException {
        if (argument != null && file != null) {
            throw new IllegalArgumentException("Give the SQL as an argument or with --file, not both");
        }
        Map<String, Object> values = new LinkedHashMap<>();
        parameters.forEach(parameter -> addParameter(parameter, values));
        if (argument != null && !argument.equals("-")) {
            return new Script(argument, values, null);
        }
        boolean fromInput = file == null || file.toString().equals("-");
        String source = fromInput ? "standard input" : String.valueOf(file);
        String saved = SavedText.read(() -> fromInput ? System.in : Files.newInputStream(file), source, MAX_SIZE);
        // Control-Z is how some Windows programs end a file.
        String text = saved.replaceFirst("\\x1A\\z", "");
        // Where lines end in a bare line feed, a carriage return is somebody's data.
        boolean endsInLineFeeds = Pattern.compile("[^\r]\n").matcher(text).find();
        return new Script(endsInLineFeeds ? text : text.replaceAll("\r\n?", "\n"), values, source);
    }

    private static void addParameter(String parameter, Map<String, Object> values) {
        Matcher parts = Pattern.compile("(?s)[:$]?([^:=\\s]+)(?::(text|int|number|bool))?=(.*)")
                .matcher(parameter);
        if (!parts.matches()) {
            throw new IllegalArgumentException(
                    "--param takes NAME=VALUE or NAME:TYPE=VALUE, where TYPE is text, int, number or bool");
        }
        Class<?> type = switch (requireNonNullElse(parts.group(2), "text")) {
            case "int" -> Long.class;
            case "number" -> BigDecimal.class;
            case "bool" -> Boolean.class;
            default -> String.class;
        };
        try {
            values.put(parts.group(1), Conversions.convert(parts.group(3), type));
        } catch (IllegalArgumentException unfit) {
            throw new IllegalArgumentException("--param " + parts.group(1) + ": " + unfit.getMessage(), unfit);
        }
    }

    /** Splits the text and checks every marker, so that nothing runs if anything is missing. */
    List<Step> steps(Syntax syntax) {
        List<Step> steps = new ArrayList<>();
        for (ScriptStatement statement : ScriptReader.allOf(text, syntax, this::place)) {
            String place = place(statement.line());
            try {
                ParsedSql sql = ParsedSql.parse(statement.sql(), syntax);
                steps.add(new Step(
                        sql.names().stream().anyMatch(values::containsKey) ? sql : sql.whenNothingIsBound(),
                        values,
                        place));
            } catch (IllegalArgumentException mixed) {
                throw new IllegalArgumentException(place + mixed.getMessage(), mixed);
            }
        }
        if (steps.isEmpty()) {
            throw new IllegalArgumentException("There is no statement to run");
        }
        Set<String> markers = steps.stream()
                .flatMap(step -> step.sql().names().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new));
        for (String marker : markers) {
            if (!values.containsKey(marker)) {
                throw new IllegalArgumentException(steps.stream()
                                .filter(step -> step.sql().names().contains(marker))
                                .findFirst()
                                .orElseThrow()
                                .place()
                        + "The marker " + marker + " has no value: add --param " + marker + "=VALUE");
            }
        }
        for (String name : values.keySet()) {
            if (!markers.contains(name)) {
                throw new IllegalArgumentException("--param " + name + " matches no marker; the SQL has " + markers);
            }
        }
        return steps;
    }

    private String place(int line) {
        return source == null ? "" : source + ", line " + line + ": ";
    }
}
