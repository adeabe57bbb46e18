package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Finds the markers that are the whole operand of {@code IS [NOT] NULL}. */
public final class NullTests {
    private static final Set<String> OPERAND_STARTS =
            Set.of("WHERE", "AND", "OR", "NOT", "WHEN", "ON", "HAVING", "SELECT", "(");

    private NullTests() {}

    /** An answer for each marker that starts with a colon, in the order of the text. */
    public static boolean[] find(String text, Syntax syntax) {
        Lexer lexer = new Lexer(text, syntax);
        List<String> tokens = new ArrayList<>(List.of("", ""));
        List<Integer> markers = new ArrayList<>();
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            if (token == Token.MARKER && text.charAt(lexer.start()) == ':') {
                markers.add(tokens.size());
            }
            tokens.add(token == Token.WORD || token == Token.SYMBOL ? lexer.word() : "");
        }
        tokens.addAll(List.of("", "", "", ""));
        boolean[] found = new boolean[markers.size()];
        for (int index = 0; index < found.length; index++) {
            int at = markers.get(index);
            int reach = tokens.get(at - 1).equals("(") && tokens.get(at + 1).equals(")") ? 2 : 1;
            int last = at + reach + (tokens.get(at + reach + 1).equals("NOT") ? 2 : 1);
            found[index] = OPERAND_STARTS.contains(tokens.get(at - reach))
                    && tokens.get(at + reach).equals("IS")
                    && tokens.get(last).equals("NULL");
        }
        return found;
    }
}
