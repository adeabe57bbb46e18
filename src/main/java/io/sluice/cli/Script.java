package io.sluice.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Statement;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import io.sluice.text.SavedText;
import io.sluice.value.Conversions;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The SQL that the user gave, and the values for its markers. */
record Script(String text, Map<String, Object> values) {
    private static final int MAX_SIZE = 64 << 20;

    /** One statement. */
    record Step(ParsedSql sql, Map<String, Object> values) {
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
            return new Script(argument, values);
        }
        boolean fromInput = file == null || file.toString().equals("-");
        try (InputStream in = fromInput ? System.in : Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_SIZE + 1);
            if (bytes.length > MAX_SIZE) {
                throw new IllegalArgumentException("it is larger than 64 MiB");
            }
            // Control-Z is how some Windows programs end a file.
            return new Script(SavedText.decode(bytes).replaceAll("\r\n?", "\n").replaceFirst("\\x1A\\z", ""), values);
        } catch (IOException | IllegalArgumentException unreadable) {
            throw new IllegalArgumentException(
                    "Cannot read " + (fromInput ? "standard input" : file) + ": "
                            + (unreadable instanceof NoSuchFileException
                                    ? "there is no such file"
                                    : unreadable.getMessage()),
                    unreadable);
        }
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
        List<Step> steps = SqlText.statements(text, syntax).stream()
                .map(sql -> new Step(ParsedSql.parse(sql, syntax), values))
                .toList();
        if (steps.isEmpty()) {
            throw new IllegalArgumentException("There is no statement to run");
        }
        Set<String> markers = steps.stream()
                .flatMap(step -> step.sql().names().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new));
        for (String marker : markers) {
            if (!values.containsKey(marker)) {
                throw new IllegalArgumentException(
                        "The marker " + marker + " has no value: add --param " + marker + "=VALUE");
            }
        }
        for (String name : values.keySet()) {
            if (!markers.contains(name)) {
                throw new IllegalArgumentException("--param " + name + " matches no marker; the SQL has " + markers);
            }
        }
        return steps;
    }
}
