package io.sluice.value;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An array as PostgreSQL spells it, such as <code>{1,NULL}</code> or <code>{{a,"b,c"}}</code>. */
public final class ArrayLiteral {
    private final String text;
    private final Function<String, Object> element;
    private int position;

    private ArrayLiteral(String text, Function<String, Object> element) {
        this.text = text;
        this.element = element;
        // Bounds other than Java's, as in [2:3]={a,b}, are dropped.
        this.position = text.startsWith("[") ? text.indexOf('=') + 1 : 0;
    }

    /** Returns nested lists. Throws {@link IllegalArgumentException} if the text is no array. */
    public static List<@Nullable Object> parse(String text, Function<String, Object> element) {
        if (text.length() > 1 << 16) {
            Oversize.require(Oversize.ELEMENT_BYTES
                    * text.chars().filter(character -> character == ',').count());
        }
        ArrayLiteral parser = new ArrayLiteral(text, element);
        List<@Nullable Object> items = parser.list(ArrayConversions.MAX_DEPTH);
        if (parser.position != text.length()) {
            throw malformed();
        }
        return items;
    }

    public static String format(List<?> items) {
        return items.stream()
                .map(item -> item == null
                        ? "NULL"
                        : item instanceof List<?> inner
                                ? format(inner)
                                : '"'
                                        + PostgresText.format(item)
                                                .replace("\\", "\\\\")
                                                .replace("\"", "\\\"")
                                        + '"')
                .collect(Collectors.joining(",", "{", "}"));
    }

    private List<@Nullable Object> list(int depthLeft) {
        if (depthLeft == 0 || !accept('{')) {
            throw malformed();
        }
        List<@Nullable Object> items = new ArrayList<>();
        while (!accept('}')) {
            if (!items.isEmpty() && !accept(',')) {
                throw malformed();
            }
            items.add(peek() == '{' ? list(depthLeft - 1) : accept('"') ? element.apply(quoted()) : bare());
        }
        return items;
    }

    private String quoted() {
        StringBuilder value = new StringBuilder();
        while (!accept('"')) {
            accept('\\');
            value.append(peek());
            position++;
        }
        return value.toString();
    }

    private @Nullable Object bare() {
        int start = position;
        while (peek() != ',' && peek() != '}') {
            position++;
        }
        String value = text.substring(start, position);
        return value.equals("NULL") ? null : element.apply(value);
    }

    private boolean accept(char expected) {
        boolean found = peek() == expected;
        position += found ? 1 : 0;
        return found;
    }

    private char peek() {
        if (position >= text.length()) {
            throw malformed();
        }
        return text.charAt(position);
    }

    private static IllegalArgumentException malformed() {
        return new IllegalArgumentException("the text is not an array");
    }
}
