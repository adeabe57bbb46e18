package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Set;

/**
 * Where in a statement a marker stands, which decides whether a database can tell its type.
 *
 * @param name what it is compared with, or the function that it is given to; otherwise empty
 * @param argument which of the function's arguments it is, from 0
 */
public record Place(Kind kind, String name, int argument) {
    public enum Kind {
        /** The whole operand of {@code IS [NOT] NULL}. */
        NULL_TEST,
        /** Compared with, or assigned to, something that is no marker. */
        COMPARED,
        /** The operand of another operator, whose other side is no marker. */
        COMBINED,
        /** A whole item of a {@code VALUES} row. */
        STORED,
        /** A whole argument of a function. */
        ARGUMENT,
        OTHER
    }

    private static final String MARKER = "?";
    private static final int MARGIN = 4;
    private static final Set<String> OPERAND_STARTS =
            Set.of("WHERE", "AND", "OR", "NOT", "WHEN", "ON", "HAVING", "SELECT", "(");
    private static final Set<String> LISTS = Set.of("IN", "ANY", "ALL", "SOME");

    /** An open parenthesis: the index of its token, and the commas since. */
    private record Group(int opening, int commas) {}

    /** The place of each marker that starts with a colon, in the order of the text. */
    public static List<Place> of(String text, Syntax syntax) {
        List<String> tokens = tokens(text, syntax);
        List<Place> places = new ArrayList<>();
        Deque<Group> groups = new ArrayDeque<>(List.of(new Group(1, 0)));
        for (int at = MARGIN; at < tokens.size() - MARGIN; at++) {
            switch (tokens.get(at)) {
                case "(", "[" -> groups.push(new Group(at, 0));
                case ")", "]" -> {
                    if (groups.size() > 1) {
                        groups.pop();
                    }
                }
                case "," -> {
                    Group open = groups.pop();
                    groups.push(new Group(open.opening(), open.commas() + 1));
                }
                case MARKER -> places.add(at(tokens, at, groups.getFirst()));
                default -> {}
            }
        }
        return places;
    }

    private static Place at(List<String> tokens, int at, Group group) {
        int reach = tokens.get(at - 1).equals("(") && tokens.get(at + 1).equals(")") ? 2 : 1;
        if (OPERAND_STARTS.contains(tokens.get(at - reach))
                && tokens.get(at + reach).equals("IS")
                && tokens.get(at + reach + (tokens.get(at + reach + 1).equals("NOT") ? 2 : 1))
                        .equals("NULL")) {
            return new Place(Kind.NULL_TEST, "", 0);
        }
        if (tokens.get(group.opening()).equals("(")
                && tokens.get(at - 1).matches("[(,]")
                && tokens.get(at + 1).matches("[),]")) {
            String caller = tokens.get(group.opening() - 1);
            if (LISTS.contains(caller)) {
                return new Place(Kind.COMPARED, tokens.get(group.opening() - (caller.equals("IN") ? 2 : 3)), 0);
            }
            return caller.equals("VALUES") || caller.equals(",")
                    ? new Place(Kind.STORED, "", 0)
                    : new Place(Kind.ARGUMENT, caller, group.commas());
        }
        // Any other operator binds tighter than a comparison.
        int side =
                isOperator(tokens.get(at + 1)) && (!isOperator(tokens.get(at - 1)) || !isComparison(tokens.get(at + 1)))
                        ? 1
                        : -1;
        String operator = tokens.get(at + side);
        String other = tokens.get(at + 2 * side);
        return !isOperator(operator) || other.equals(MARKER)
                ? new Place(Kind.OTHER, "", 0)
                : new Place(isComparison(operator) ? Kind.COMPARED : Kind.COMBINED, other, 0);
    }

    private static boolean isComparison(String operator) {
        return Set.of("=", "<", ">", "<=", ">=", "<>", "!=").contains(operator);
    }

    /** Words are in upper case, an operator is one token, and there are empty ones at both ends. */
    private static List<String> tokens(String text, Syntax syntax) {
        Lexer lexer = new Lexer(text, syntax);
        List<String> tokens = new ArrayList<>(Collections.nCopies(MARGIN, ""));
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            int last = tokens.size() - 1;
            String spelling = token == Token.MARKER && text.charAt(lexer.start()) == ':'
                    ? MARKER
                    : token == Token.MARKER || token == Token.ESCAPED_QUESTION_MARK
                            ? "@"
                            : token == Token.LITERAL ? "'" : lexer.word();
            if (isOperator(spelling) && isOperator(tokens.get(last))) {
                tokens.set(
                        last,
                        tokens.get(last)
                                + spelling.substring(0, tokens.get(last).length() < 4 ? 1 : 0));
            } else if (spelling.equals(")")
                    && tokens.get(last).equals(MARKER)
                    && tokens.get(last - 1).equals("(")
                    && tokens.get(last - 2).equals("(")) {
                // These parentheses change nothing.
                tokens.remove(last - 1);
            } else {
                tokens.add(spelling);
            }
        }
        tokens.addAll(Collections.nCopies(MARGIN, ""));
        return tokens;
    }

    private static boolean isOperator(String token) {
        return !token.isEmpty() && "=<>!@&|+-*/%~#^".indexOf(token.charAt(0)) >= 0;
    }
}
