package io.sluice.monodb;

import io.sluice.monodb.api.Reference;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads MQL as the server does, to refuse what would end its process, cost the connection, or match the wrong rows in silence. */
final class MqlGuard {
    private static final Set<String> TRANSACTION_WORDS = Set.of("begin", "commit", "rollback");
    private static final Set<String> WRITES = Set.of("put", "change", "remove", "make", "drop", "use");
    private static final Set<String> CONDITION_WORDS = Set.of("where", "on");
    private static final Set<String> PAGING_WORDS = Set.of("take", "skip");
    private static final Set<String> ORDERINGS = Set.of("<", "<=", ">", ">=");
    private static final Set<String> JUNCTIONS = Set.of("and", "or");
    private static final Set<String> OPERATORS =
            Set.of(". = != < <= > >= + - * / and or has contains like starts ends matches".split(" "));

    /** How a token that the server knows starts. It drops any other character without a word. */
    private static final Pattern KNOWN = Pattern.compile("[\\w$\"'()\\[\\]{},.:;+*/=<>|?-]|!=");

    private final MqlTokens tokens;

    /** The markers that are an operand of an ordering. */
    private final Set<String> ordered = new HashSet<>();

    /** The markers that a condition compares, or computes with, as doubles. */
    private final Set<String> rounded = new HashSet<>();

    /** The markers that a condition compares with null, so that a null is meant to switch a filter off. */
    private final Set<String> optional = new HashSet<>();

    /** The text's markers are numbered. Throws {@link IllegalArgumentException} if it must not be sent. */
    MqlGuard(String text) {
        tokens = new MqlTokens(text);
        if (tokens.endsInOpenString()) {
            throw new IllegalArgumentException("A string has no closing quote, which can end MonoDB's process");
        }
        IntStream.range(0, tokens.size()).forEach(this::checkToken);
        int checked = 0;
        for (int at = 0; at < tokens.size(); at++) {
            String token = tokens.text(at);
            if (token.startsWith("$") && isBesideOrdering(at)) {
                ordered.add(token);
            }
            if (CONDITION_WORDS.contains(token) && at + 1 >= checked) {
                checked = checkCondition(at + 1);
            }
        }
    }

    /** Several statements may stand in one text with nothing between them, so every word counts. */
    static boolean onlyReads(String text) {
        MqlTokens tokens = new MqlTokens(text);
        return IntStream.range(0, tokens.size()).mapToObj(tokens::text).noneMatch(WRITES::contains);
    }

    /** Throws if the value of the marker with this number would be compared wrongly. */
    void check(int number, @Nullable Object value) {
        String marker = "$" + number;
        boolean isOrderable = value instanceof Number || value instanceof String || value instanceof Boolean;
        if (ordered.contains(marker) && !isOrderable && (value != null || !optional.contains(marker))) {
            throw unordered();
        }
        if (rounded.contains(marker) && isInexact(value)) {
            throw inexact(marker);
        }
    }

    private static IllegalArgumentException unordered() {
        return new IllegalArgumentException(
                "MonoDB's < and > order only numbers, strings and booleans, and would match the wrong rows without an error. "
                        + "A field that is stored as a time cannot be ordered against anything: store it as a number, such as epoch milliseconds");
    }

    private void checkToken(int at) {
        String token = tokens.text(at);
        if (!KNOWN.matcher(token).lookingAt()) {
            throw new IllegalArgumentException(
                    "MonoDB would drop the character U+%04X (%s) and run what is left. Its names are ASCII, and it has no ! but in !="
                            .formatted(token.codePointAt(0), Character.getName(token.codePointAt(0))));
        }
        boolean isField = tokens.text(at - 1).equals(".") || tokens.text(at + 1).equals("=");
        if (TRANSACTION_WORDS.contains(token) && !isField) {
            throw new IllegalArgumentException("The statement " + token
                    + " could make MonoDB drop the connection; use the connection's transaction methods");
        }
        if (isNumber(token) && !token.contains(".") && !PAGING_WORDS.contains(tokens.text(at - 1))) {
            try {
                Long.parseLong(token);
            } catch (NumberFormatException tooLarge) {
                throw new IllegalArgumentException("MonoDB would read an integer beyond " + Long.MAX_VALUE + " as 0");
            }
        }
    }

    /** A condition is one expression, or an indented block of them. Returns the index after it. */
    private int checkCondition(int start) {
        int blockIndent = tokens.indent(start);
        int end = checkExpression(start);
        while (blockIndent > 0 && (tokens.indent(end) == MqlTokens.WITHIN_LINE || tokens.indent(end) >= blockIndent)) {
            end = checkExpression(end);
        }
        return end;
    }

    /** It ends where an operand is followed by neither an operator nor a call's arguments. Returns the index after it. */
    private int checkExpression(int start) {
        int depth = 0;
        int comparison = start;
        int at = start;
        for (boolean goesOn = true; goesOn && at < tokens.size(); at++) {
            String token = tokens.text(at);
            depth += "([{".contains(token) ? 1 : ")]}".contains(token) ? -1 : 0;
            if (JUNCTIONS.contains(token)) {
                checkComparison(comparison, at);
                comparison = at + 1;
            }
            goesOn = depth > 0
                    || OPERATORS.contains(token)
                    || OPERATORS.contains(tokens.text(at + 1))
                    || opensArguments(at + 1);
        }
        checkComparison(comparison, at);
        return at;
    }

    /** Only an ordering or a {@code has} of two plain operands keeps integers whole. Equality, arithmetic and functions make doubles of them. */
    private void checkComparison(int start, int end) {
        List<String> parts = IntStream.range(start, end)
                .filter(at ->
                        !"().".contains(tokens.text(at)) && !tokens.text(at - 1).equals("."))
                .mapToObj(tokens::text)
                .toList();
        boolean callsNow =
                IntStream.range(start, end).anyMatch(at -> tokens.text(at).equals("now") && opensArguments(at + 1));
        if (callsNow && parts.stream().anyMatch(ORDERINGS::contains)) {
            throw unordered();
        }
        if (parts.size() == 3 && parts.contains("null") && parts.get(1).matches("!?=")) {
            optional.addAll(parts);
            return;
        }
        if (parts.size() == 3
                && (ORDERINGS.contains(parts.get(1)) || parts.get(1).equals("has"))) {
            return;
        }
        for (String part : parts) {
            if (part.startsWith("$")) {
                rounded.add(part);
            }
            if (isNumber(part) && hasNeighbours(Double.parseDouble(part))) {
                throw inexact("N");
            }
        }
    }

    private boolean isBesideOrdering(int at) {
        int before = at - 1;
        int after = at + 1;
        while (tokens.text(before).equals("(") && tokens.text(after).equals(")") && !opensArguments(before)) {
            before--;
            after++;
        }
        return ORDERINGS.contains(tokens.text(before)) || ORDERINGS.contains(tokens.text(after));
    }

    private boolean opensArguments(int at) {
        String name = tokens.text(at - 1);
        return tokens.text(at).equals("(")
                && tokens.indent(at) == MqlTokens.WITHIN_LINE
                && name.matches("\\w+")
                && !OPERATORS.contains(name)
                && !CONDITION_WORDS.contains(name);
    }

    /** Whether more than one {@code long} becomes this double. */
    static boolean hasNeighbours(double number) {
        return Math.abs(number) >= 0x1p53 && Math.abs(number) <= 0x1p63;
    }

    private static boolean isNumber(String token) {
        return Character.isDigit(token.charAt(0));
    }

    /** The server compares what is inside a list or a map exactly. */
    private static boolean isInexact(@Nullable Object value) {
        Object number = value instanceof Reference reference ? reference.id() : value;
        return (number instanceof Long || number instanceof BigInteger || number instanceof BigDecimal)
                && hasNeighbours(((Number) number).doubleValue());
    }

    private static IllegalArgumentException inexact(String operand) {
        return new IllegalArgumentException(
                "MonoDB compares integers of 2^53 and more as doubles, and would match their neighbours too. For x = "
                        + operand + " write x >= " + operand + " and x <= " + operand + "; for != write x < " + operand
                        + " or x > " + operand + ". Neither side may hold arithmetic or a function");
    }
}
