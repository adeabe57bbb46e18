package io.sluice.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Statement;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.ScriptReader;
import io.sluice.sql.ScriptStatement;
import io.sluice.sql.Syntax;
import io.sluice.value.Conversions;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The SQL that the user gave, and the values for its markers.
 *
 * @param source the file's name or "standard input"; null for an argument
 */
record Script(
        Text text, Map<String, Object> values, @Nullable String source) {
    /** It can be read several times. */
    @FunctionalInterface
    interface Text {
        Reader open() throws IOException;
    }

    @FunctionalInterface
    interface StepAction {
        void accept(Step step) throws IOException;
    }

    /** One statement, and what an error about it starts with. */
    record Step(ParsedSql sql, Map<String, Object> values, String place) {
        Statement prepare(Connection connection) {
            Statement statement = connection.createStatement(sql.text());
            sql.names().forEach(name -> statement.bind(name, requireNonNull(values.get(name))));
            return statement;
        }
    }

    static Script read(@Nullable String argument, @Nullable Path file, List<String> parameters) {
        if (argument != null && file != null) {
            throw new IllegalArgumentException("Give the SQL as an argument or with --file, not both");
        }
        Map<String, Object> values = new LinkedHashMap<>();
        parameters.forEach(parameter -> addParameter(parameter, values));
        if (argument != null && !argument.equals("-")) {
            return new Script(() -> new StringReader(argument), values, null);
        }
        boolean fromInput = file == null || file.toString().equals("-");
        String source = fromInput ? "standard input" : String.valueOf(file);
        return new Script(
                new ScriptFile(() -> fromInput ? System.in : Files.newInputStream(file), source)::open, values, source);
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

    /** Goes through the statements, and keeps none of them. */
    void forEach(Syntax syntax, StepAction action) throws IOException {
        ScriptReader reader = new ScriptReader(text.open(), syntax, this::place);
        for (ScriptStatement statement = reader.next(); statement != null; statement = reader.next()) {
            action.accept(stepOf(statement, syntax));
        }
    }

    private Step stepOf(ScriptStatement statement, Syntax syntax) {
        String place = place(statement.line());
        try {
            ParsedSql sql = ParsedSql.parse(statement.sql(), syntax);
            return new Step(
                    sql.names().stream().anyMatch(values::containsKey) ? sql : sql.whenNothingIsBound(), values, place);
        } catch (IllegalArgumentException mixed) {
            throw new IllegalArgumentException(place + mixed.getMessage(), mixed);
        }
    }

    /** Checks every marker and every statement, so that nothing runs if anything is missing. */
    void check(Syntax syntax, StepAction further) throws IOException {
        Set<String> markers = new LinkedHashSet<>();
        AtomicBoolean isEmpty = new AtomicBoolean(true);
        forEach(syntax, step -> {
            isEmpty.set(false);
            for (String marker : step.sql().names()) {
                if (!values.containsKey(marker)) {
                    throw new IllegalArgumentException(
                            step.place() + "The marker " + marker + " has no value: add --param " + marker + "=VALUE");
                }
                markers.add(marker);
            }
            further.accept(step);
        });
        if (isEmpty.get()) {
            throw new IllegalArgumentException("There is no statement to run");
        }
        for (String name : values.keySet()) {
            if (!markers.contains(name)) {
                throw new IllegalArgumentException("--param " + name + " matches no marker; the SQL has " + markers);
            }
        }
    }

    private String place(int line) {
        return source == null ? "" : source + ", line " + line + ": ";
    }
}
