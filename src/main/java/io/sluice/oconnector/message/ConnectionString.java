package io.sluice.oconnector.message;

import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** ADO.NET connection strings: {@code Key=value;Key="quoted; value"}. No message quotes one, since it holds a password. */
public final class ConnectionString {
    public static final String USER = "User Id";
    public static final String PASSWORD = "Password";
    public static final String DATA_SOURCE = "Data Source";

    private static final Pattern NEEDS_NO_QUOTES = Pattern.compile("[^\\s\\p{Cc}\\p{Z}\"';=]+");

    private final String text;
    private int position;

    private ConnectionString(String text) {
        this.text = text;
    }

    /** Keys are looked up without regard to case, and the last of two equal ones wins. */
    public static Map<String, String> parse(String text) {
        return new ConnectionString(text).pairs();
    }

    public static String pair(String key, String value) {
        if (value.indexOf(0) >= 0) {
            throw new IllegalArgumentException(
                    "A connection string cannot hold a NUL character, and " + key + " has one");
        }
        return key + "=" + (NEEDS_NO_QUOTES.matcher(value).matches() ? value : '"' + value.replace("\"", "\"\"") + '"');
    }

    private Map<String, String> pairs() {
        Map<String, String> pairs = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        while (true) {
            String key = upTo("=;");
            if (at() == '=') {
                position++;
                pairs.put(key, value());
            } else if (!key.isEmpty()) {
                throw malformed("a key has no '='");
            }
            if (++position >= text.length()) {
                return pairs;
            }
        }
    }

    private String value() {
        while (Character.isWhitespace(at())) {
            position++;
        }
        char quote = at();
        if (quote != '"' && quote != '\'') {
            return upTo(";");
        }
        StringBuilder value = new StringBuilder();
        while (true) {
            int closing = text.indexOf(quote, position + 1);
            if (closing < 0) {
                throw malformed("a quote is not closed");
            }
            value.append(text, position + 1, closing);
            position = closing + 1;
            if (at() != quote) {
                break;
            }
            value.append(quote);
        }
        if (!upTo(";").isEmpty()) {
            throw malformed("text follows a closing quote");
        }
        return value.toString();
    }

    private String upTo(String stops) {
        int start = position;
        while (position < text.length() && stops.indexOf(at()) < 0) {
            position++;
        }
        return text.substring(start, position).strip();
    }

    private char at() {
        return position < text.length() ? text.charAt(position) : ';';
    }

    private static IllegalArgumentException malformed(String reason) {
        return new IllegalArgumentException("The connectionString is not of the form Key=value;Key=value: " + reason);
    }
}
