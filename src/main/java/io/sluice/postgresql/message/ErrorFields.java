package io.sluice.postgresql.message;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.protocol.Diagnostic;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Reads an ErrorResponse or a NoticeResponse. */
public final class ErrorFields {
    private static final String LETTERS = "SVCMDHPpqWstcdnFLR";
    private static final List<String> NAMES = List.of(
            "localizedSeverity severity code message detail hint position internalPosition internalQuery where schema table column dataType constraint file line routine"
                    .split(" ", -1));

    private ErrorFields() {}

    /** The name that {@code ErrorDetails} has for a field. */
    public static String nameOf(char letter) {
        int index = LETTERS.indexOf(letter);
        return index < 0 ? String.valueOf(letter) : NAMES.get(index);
    }

    /** Its message is worded as pgjdbc words it, so that it is the same through the bridge. */
    public static Diagnostic error(byte[] bytes, int start, int end) {
        Map<String, String> fields = read(bytes, start, end);
        return new Diagnostic(
                fields.getOrDefault("localizedSeverity", "ERROR") + ": " + message(fields) + line("Position", fields)
                        + line("Where", fields),
                fields.get("code"),
                0,
                fields);
    }

    public static Diagnostic notice(byte[] bytes, int start, int end) {
        Map<String, String> fields = read(bytes, start, end);
        return new Diagnostic(message(fields), fields.get("code"), 0, fields);
    }

    /** Whether the server ends the session after it. */
    public static boolean isFatal(Diagnostic error) {
        String severity = error.fields().getOrDefault("severity", error.fields().getOrDefault("localizedSeverity", ""));
        return severity.equals("FATAL") || severity.equals("PANIC");
    }

    private static String message(Map<String, String> fields) {
        return fields.getOrDefault("message", "") + line("Detail", fields) + line("Hint", fields);
    }

    private static String line(String label, Map<String, String> fields) {
        String value = fields.get(label.toLowerCase(Locale.ROOT));
        return value == null ? "" : "\n  " + label + ": " + value;
    }

    /** Each field starts with a letter that names it, and ends with a zero. */
    private static Map<String, String> read(byte[] bytes, int start, int end) {
        Map<String, String> fields = new HashMap<>();
        int at = start;
        while (at < end && bytes[at] != 0) {
            int letter = at++;
            while (at < end && bytes[at] != 0) {
                at++;
            }
            fields.put(nameOf((char) (bytes[letter] & 0xFF)), new String(bytes, letter + 1, at++ - letter - 1, UTF_8));
        }
        return fields;
    }
}
