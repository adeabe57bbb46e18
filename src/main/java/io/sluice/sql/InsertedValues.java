package io.sluice.sql;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Finds what an INSERT itself gives to a column, so that no key need be fetched for it. */
public final class InsertedValues {
    /** A marker with its slot, or a literal with -1. */
    public record Given(int slot, boolean isText) {}

    private InsertedValues() {}

    /** One for each row. It is empty unless the statement names the column, and every row has a marker or a literal for it. */
    public static List<Given> of(ParsedSql insert, String column) {
        if (!insert.outline().isDataChange()
                || !Set.of("INSERT", "REPLACE").contains(insert.outline().verb())) {
            return List.of();
        }
        Deque<String> tokens =
                new ArrayDeque<>(SqlText.tokens(insert.render(slot -> " :" + slot + " ", "??"), insert.syntax()));
        while (!tokens.isEmpty() && !tokens.peek().matches("(?i)\\(|VALUES?|SELECT|SET")) {
            tokens.pop();
        }
        int index = list(tokens).stream()
                .map(name -> bare(String.join("", name)))
                .toList()
                .indexOf(bare(column));
        if (index < 0 || tokens.isEmpty() || !tokens.pop().matches("(?i)VALUES?")) {
            return List.of();
        }
        List<Given> rows = new ArrayList<>();
        do {
            List<List<String>> row = list(tokens);
            String value = index < row.size() ? String.join("", row.get(index)) : "";
            if (value.matches(":\\d+")) {
                rows.add(new Given(Integer.parseInt(value.substring(1)), false));
            } else if (value.matches("-?[\\d.]+")
                    || (value.startsWith("'") && row.get(index).size() == 1)) {
                rows.add(new Given(-1, value.startsWith("'")));
            } else {
                return List.of();
            }
        } while (",".equals(tokens.poll()));
        return rows;
    }

    /** Takes a list in parentheses, and returns the tokens of each of its items. */
    private static List<List<String>> list(Deque<String> tokens) {
        if (!"(".equals(tokens.poll())) {
            return List.of();
        }
        List<List<String>> items = new ArrayList<>(List.of(new ArrayList<>()));
        for (int depth = 1; !tokens.isEmpty(); ) {
            String token = tokens.pop();
            depth += token.equals("(") ? 1 : token.equals(")") ? -1 : 0;
            if (depth == 0) {
                break;
            }
            if (depth == 1 && token.equals(",")) {
                items.add(new ArrayList<>());
            } else {
                items.get(items.size() - 1).add(token);
            }
        }
        return items;
    }

    private static String bare(String name) {
        return name.replaceAll("^[\"`\\[]|[\"`\\]]$", "").toUpperCase(Locale.ROOT);
    }
}
