package io.sluice.fourd;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.protocol.row.Columns;
import io.sluice.transport.WireException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A reply's status line and headers. */
record Head(boolean ok, Map<String, String> headers) {
    private static final String BASE64 = "-base64";

    static Head parse(String text) {
        Iterator<String> lines = text.lines().iterator();
        String status = lines.next().replaceFirst("\\d+", "").strip();
        if (!status.equalsIgnoreCase("OK") && !status.equalsIgnoreCase("ERROR")) {
            throw new WireException("its status is neither OK nor ERROR");
        }
        Map<String, String> headers = new HashMap<>();
        lines.forEachRemaining(line -> {
            int colon = line.indexOf(':');
            if (colon > 0) {
                headers.put(
                        line.substring(0, colon).strip().toLowerCase(Locale.ROOT),
                        line.substring(colon + 1).strip());
            }
        });
        return new Head(status.equalsIgnoreCase("OK"), headers);
    }

    /** Takes either form of a header. One that is absent is empty. */
    String text(String name) {
        String encoded = headers.get(name + BASE64);
        try {
            return encoded == null
                    ? headers.getOrDefault(name, "")
                    : new String(Base64.getDecoder().decode(encoded), UTF_8).strip();
        } catch (IllegalArgumentException malformed) {
            throw new WireException("header " + name + " is not Base64");
        }
    }

    long number(String name) {
        String text = text(name);
        if (!text.matches("\\d{1,18}")) {
            throw new WireException("header " + name + " is missing, or not a count");
        }
        return Long.parseLong(text);
    }

    List<String> words(String name) {
        return text(name).isEmpty()
                ? List.of()
                : List.of(text(name).split("[\\s,]+", Columns.MAX_COUNT + 2)).stream()
                        .filter(word -> !word.isEmpty())
                        .toList();
    }

    /** Names in brackets, inside which {@code ]]} is one bracket. */
    List<String> aliases() {
        String text = text("column-aliases");
        if (!text.startsWith("[")) {
            return words("column-aliases");
        }
        List<String> names = new ArrayList<>();
        for (int open = 0, close; open >= 0 && names.size() <= Columns.MAX_COUNT; open = text.indexOf('[', close)) {
            close = text.indexOf(']', open);
            while (close >= 0 && text.startsWith("]]", close)) {
                close = text.indexOf(']', close + 2);
            }
            if (close < 0) {
                throw new WireException("a column's name has no closing bracket");
            }
            names.add(text.substring(open + 1, close).replace("]]", "]"));
        }
        return names;
    }
}
