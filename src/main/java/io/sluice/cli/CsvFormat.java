package io.sluice.cli;

import io.sluice.text.Printable;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** RFC 4180 with LF line ends. NULL is an empty field, and empty text is {@code ""}. */
final class CsvFormat implements ResultFormat {
    private static final Pattern FORMULA = Pattern.compile("[\\t\\r\\n]|\\s*[=+\\-@\uFF1D\uFF0B\uFF0D\uFF20]");
    private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;\\t\\r\\n]|^\\s|\\s$|^$");

    private final Writer out;
    private final boolean toTerminal;
    private final UnaryOperator<String> guard;
    private boolean started;

    /** The guard is applied to every field that is no number. */
    CsvFormat(Writer out, boolean toTerminal, UnaryOperator<String> guard) {
        this.guard = guard;
        this.out = out;
        this.toTerminal = toTerminal;
    }

    @Override
    public void begin(List<String> names) throws IOException {
        out.write(started ? "\n" : "");
        started = true;
        row(new ArrayList<>(names));
    }

    @Override
    public void row(List<@Nullable Object> values) throws IOException {
        for (int index = 0; index < values.size(); index++) {
            Object value = values.get(index);
            out.write(index == 0 ? "" : ",");
            out.write(value == null ? "" : field(value));
        }
        out.write('\n');
    }

    @Override
    public void end() {}

    private String field(Object value) {
        String text = ResultFormat.text(value);
        if (value instanceof Number) {
            return text;
        }
        String inert = guard.apply(text);
        String shown = toTerminal ? Printable.of(inert) : inert;
        return NEEDS_QUOTES.matcher(shown).find() ? '"' + shown.replace("\"", "\"\"") + '"' : shown;
    }

    /** A spreadsheet shows what follows an apostrophe as text. */
    static String inert(String text) {
        return FORMULA.matcher(text).lookingAt() ? "'" + text : text;
    }
}
