package io.sluice.monodb;

import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads MQL as the server does, to refuse what would end its process, cost the connection, or match the wrong rows in silence. */
final class MqlGuard {
    private static final Pattern TOKEN = Pattern.compile(
            "(?s)//[^\\n]*+|\"(?:[^\"\\\\]|\\\\.)*+\"|'(?:[^'\\\\]|\\\\.)*+'|\\d++(?:\\.\\d++)?|\\$\\d++|[\\p{L}_][\\p{L}\\w]*+(?:\\.[\\p{L}_][\\p{L}\\w]*+)*+|[<>!]=|\\S");
    private static final Set<String> TRANSACTION_WORDS = Set.of("begin", "commit", "rollback");
    private static final Set<String> WRITES = Set.of("put", "change", "remove", "make", "drop", "use");
    private static final Set<String> ORDERINGS = Set.of("<", "<=", ">", ">=");
    private static final Set<String> OPERATORS = Set.of(
            "=",
            "!=",
            "<",
            "<=",
            ">",
            ">=",
            "+",
            "-",
            "*",
            "/",
            "and",
            "or",
            "has",
            "contains",
            "like",
            "starts",
            "ends",
            "matches");

    /** From here on, neighbouring integers are the same double. */
    private static final BigDecimal FIRST_INEXACT = BigDecimal.valueOf(1L << 53);

    private final List<String> tokens;

    /** The markers that are an operand of an ordering, and those that stand anywhere else in a condition. */
    private final Set<String> ordered = new HashSet<>();

    private final Set<String> equated = new HashSet<>();

    /** The text's markers are numbered. Throws {@link IllegalArgumentException} if it must not be sent. */
    MqlGuard(String text) {
        tokens = tokens(text);
        for (int at = 0; at < tokens.size(); at++) {
            String token = tokens.get(at);
            if (token.equals("'") || token.equals("\"")) {
                throw new IllegalArgumentException("A string has no closing quote, which can end MonoDB's process");
            }
            if (TRANSACTION_WORDS.contains(token) && !token(at + 1).equals("=")) {
                throw new IllegalArgumentException("The statement " + token
                        + " could make MonoDB drop the connection; use the connection's transaction methods");
            }
            if (token.startsWith("$") && isBeside(at, ORDERINGS)) {
                ordered.add(token);
            }
            if (token.equals("where") || token.equals("on")) {
                checkCondition(at + 1);
            }
        }
    }

    /** Several statements may stand in one text with nothing between them, so every word counts. */
    static boolean onlyReads(String text) {
        return tokens(text).stream().noneMatch(WRITES::contains);
    }

    private static List<String> tokens(String text) {
        return TOKEN.matcher(text)
                .results()
                .map(MatchResult::group)
                .filter(token -> !token.startsWith("//"))
                .toList();
    }

    /** Throws if the value of the marker with this number would be compared wrongly. */
    void check(int number, @Nullable Object value) {
        if (ordered.contains("$" + number)
                && !(value instanceof Number || value instanceof String || value instanceof Boolean)) {
            throw new IllegalArgumentException(
                    "MonoDB's < and > order only numbers, strings and booleans, and would match the wrong rows without an error");
        }
        if (equated.contains("$" + number) && isInexact(value, Tag.MAX_DEPTH)) {
            throw inexact("$" + number);
        }
    }

    /** A condition ends where an operand is followed by neither an operator nor a call's arguments. */
    private void checkCondition(int start) {
        int depth = 0;
        for (int at = start; at < tokens.size(); at++) {
            String token = tokens.get(at);
            depth += token.matches("[(\\[{]") ? 1 : token.matches("[)\\]}]") ? -1 : 0;
            boolean exact = isBeside(at, ORDERINGS) && !isBeside(at, Set.of("=", "!="));
            if (!exact && token.startsWith("$")) {
                equated.add(token);
            }
            if (!exact
                    && Character.isDigit(token.charAt(0))
                    && token.length() > 15
                    && (token.length() > 400 || isInexact(new BigDecimal(token), 0))) {
                throw inexact("N");
            }
            if (depth <= 0
                    && !OPERATORS.contains(token)
                    && !OPERATORS.contains(token(at + 1))
                    && !token(at + 1).equals("(")) {
                return;
            }
        }
    }

    private boolean isBeside(int at, Set<String> operators) {
        int before = at - 1;
        int after = at + 1;
        while (token(before).equals("(")) {
            before--;
        }
        while (token(after).equals(")")) {
            after++;
        }
        return operators.contains(token(before)) || operators.contains(token(after));
    }

    private static boolean isInexact(@Nullable Object value, int depthLeft) {
        if (value instanceof Long || value instanceof BigInteger || value instanceof BigDecimal) {
            return Conversions.convert(value, BigDecimal.class).abs().compareTo(FIRST_INEXACT) >= 0;
        }
        Collection<?> parts = value instanceof Map<?, ?> map
                ? map.values()
                : value instanceof Collection<?> items ? items : List.of();
        return depthLeft > 0 && parts.stream().anyMatch(part -> isInexact(part, depthLeft - 1));
    }

    private static IllegalArgumentException inexact(String operand) {
        return new IllegalArgumentException(
                "MonoDB compares integers of 2^53 and more as doubles, and would match their neighbours too. For x = "
                        + operand + " write x >= " + operand + " and x <= " + operand + "; for != write x < " + operand
                        + " or x > " + operand);
    }

    private String token(int at) {
        return at >= 0 && at < tokens.size() ? tokens.get(at) : "";
    }
}
