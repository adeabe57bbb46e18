package io.sluice.sql;

import io.sluice.sql.Syntax.Rule;
import java.util.Locale;

/** Cuts a statement into tokens, passing over white space and comments. What is left open runs to the end, for the server to refuse. */
final class Lexer {
    enum Token {
        WORD,
        QUOTED_NAME,
        LITERAL,
        /** One of {@code :name}, {@code :1}, {@code $1} and {@code ?}, or a form that only this syntax has. */
        MARKER,
        /** {@code ??}, which stands for one question mark. */
        ESCAPED_QUESTION_MARK,
        SEMICOLON,
        SYMBOL,
        END
    }

    private final String text;
    private final Syntax syntax;
    private int start;
    private int end;
    private int openBrackets;
    private int openBraces;
    private Token current = Token.END;
    private Token previous = Token.END;
    private int previousEnd;
    private boolean hasConditions;

    Lexer(String text, Syntax syntax) {
        this.text = text;
        this.syntax = syntax;
    }

    /** Goes on from this index, whatever lies before it. */
    void skipTo(int index) {
        end = index;
    }

    int start() {
        return start;
    }

    int end() {
        return end;
    }

    /** The current token in upper case. */
    String word() {
        return text.substring(start, end).toUpperCase(Locale.ROOT);
    }

    Token next() {
        previous = current;
        previousEnd = end;
        current = read();
        return current;
    }

    /** Whether the current marker may as well be the database's own syntax: a slice, a key, or one of PostgreSQL's operators for JSON. */
    boolean isDoubtful() {
        char before = at(previousEnd - 1);
        if (text.charAt(start) == ':') {
            return before == '[' || (previous == Token.WORD && (previousEnd == start || openBrackets > 0));
        }
        char after = at(skipBlanks(end));
        return text.charAt(start) == '?'
                && syntax.has(Rule.E_STRINGS)
                && (before == '@' || "'$:&".indexOf(after) >= 0 || (after == '|' && at(end + 1) != '|'))
                && at(end + 1) != ':';
    }

    private Token read() {
        start = skipBlanks(end);
        if (start == text.length()) {
            return until(start, Token.END);
        }
        char first = text.charAt(start);
        return switch (first) {
            case '\'' -> string();
            case '"' ->
                syntax.has(Rule.MQL) || syntax.has(Rule.DOUBLE_QUOTED_STRINGS)
                        ? string()
                        : until(quoteEnd(start, false), Token.QUOTED_NAME);
            case '`' -> syntax.has(Rule.BACKTICKS) ? until(quoteEnd(start, false), Token.QUOTED_NAME) : symbol(1);
            case '?' -> questionMark();
            case '@' ->
                syntax.has(Rule.AT_MARKERS) && isNamePart(at(start + 1))
                        ? until(nameEnd(start + 1), Token.MARKER)
                        : symbol(1);
            case '/' -> isExecutableComment(start) ? until(after("*/", start + 2), Token.LITERAL) : symbol(1);
            case ';' -> until(start + 1, Token.SEMICOLON);
            case ':' -> colon();
            case '$' -> dollar();
            case '[', ']' -> bracket(first == '[');
            case '{', '}' -> {
                openBraces += first == '{' ? 1 : -1;
                yield symbol(1);
            }
            default -> isNamePart(first) ? wordOrPrefixedLiteral() : symbol(1);
        };
    }

    private Token string() {
        return until(quoteEnd(start, syntax.has(Rule.MQL) || syntax.has(Rule.BACKSLASH_ESCAPES)), Token.LITERAL);
    }

    private Token questionMark() {
        if (at(start + 1) == '?') {
            return until(start + 2, Token.ESCAPED_QUESTION_MARK);
        }
        return until(syntax.has(Rule.NUMBERED_QUESTION_MARKS) ? digitsEnd(start + 1) : start + 1, Token.MARKER);
    }

    private Token bracket(boolean opens) {
        if (opens && syntax.has(Rule.BRACKET_NAMES)) {
            int nameEnd = after("]", start + 1);
            while (at(nameEnd) == ']') {
                nameEnd = after("]", nameEnd + 1);
            }
            return until(nameEnd, Token.QUOTED_NAME);
        }
        openBrackets += opens ? 1 : -1;
        return symbol(1);
    }

    private Token colon() {
        if (at(start + 1) == ':') {
            return symbol(2);
        }
        char before = at(start - 1);
        boolean slice = openBrackets > 0 && (isNamePart(before) || before == ')' || before == ']');
        boolean jsonKey = before == '\'' || (previous == Token.LITERAL && openBrackets + openBraces > 0);
        boolean label = syntax.has(Rule.LABELS) && (isNamePart(before) || before == '"' || before == '`');
        if (slice || jsonKey || label || !isNamePart(at(start + 1))) {
            return symbol(1);
        }
        return until(isDigit(at(start + 1)) ? digitsEnd(start + 1) : nameEnd(start + 1), Token.MARKER);
    }

    private Token dollar() {
        if (isDigit(at(start + 1))) {
            return until(digitsEnd(start + 1), Token.MARKER);
        }
        int tagEnd = start + 1;
        while (isNamePart(at(tagEnd))) {
            tagEnd++;
        }
        if (tagEnd > start + 1 && (syntax.has(Rule.MQL) || (syntax.has(Rule.DOLLAR_MARKERS) && at(tagEnd) != '$'))) {
            return until(tagEnd, Token.MARKER);
        }
        // Oracle's inquiry directives also start with two dollars.
        hasConditions |= tagEnd == start + 3 && text.regionMatches(true, start, "$if", 0, 3);
        boolean directive =
                syntax.has(Rule.BLOCKS) && (hasConditions || text.regionMatches(true, start, "$$PLSQL_", 0, 8));
        if (!syntax.has(Rule.DOLLAR_QUOTES) || at(tagEnd) != '$' || directive) {
            return until(nameEnd(start + 1), Token.SYMBOL);
        }
        return until(after(text.substring(start, tagEnd + 1), tagEnd + 1), Token.LITERAL);
    }

    private Token wordOrPrefixedLiteral() {
        end = nameEnd(start);
        if (at(end) == '\'') {
            String prefix = word();
            if (prefix.equals("E") && syntax.has(Rule.E_STRINGS)) {
                return until(escapeStringEnd(end), Token.LITERAL);
            }
            if ((prefix.equals("Q") || prefix.equals("NQ")) && syntax.has(Rule.Q_QUOTES)) {
                int bracket = "[({<".indexOf(at(end + 1));
                char closer = bracket < 0 ? at(end + 1) : "])}>".charAt(bracket);
                return until(after(closer + "'", end + 2), Token.LITERAL);
            }
        }
        return isDigit(text.charAt(start)) ? Token.LITERAL : Token.WORD;
    }

    /** A string that follows on another line continues this one, and has its escapes. */
    private int escapeStringEnd(int opening) {
        int close = quoteEnd(opening, true);
        for (int next = skipBlanks(close);
                at(next) == '\''
                        && text.substring(close, next).chars().anyMatch(blank -> blank == '\n' || blank == '\r');
                next = skipBlanks(close)) {
            close = quoteEnd(next, true);
        }
        return close;
    }

    private int quoteEnd(int opening, boolean backslashEscapes) {
        char quote = text.charAt(opening);
        int index = opening + 1;
        while (index < text.length()) {
            char character = text.charAt(index);
            if (character == quote && at(index + 1) != quote) {
                return index + 1;
            }
            index += character == quote || (backslashEscapes && character == '\\') ? 2 : 1;
        }
        return text.length();
    }

    private int skipBlanks(int from) {
        int index = from;
        while (index < text.length()) {
            char character = text.charAt(index);
            if (Character.isWhitespace(character) || Character.isSpaceChar(character)) {
                index++;
            } else if (startsLineComment(index)) {
                index = lineEnd(index);
            } else if (character == '/'
                    && at(index + 1) == '*'
                    && syntax.has(Rule.SQL_COMMENTS)
                    && !isExecutableComment(index)) {
                index = blockCommentEnd(index + 2);
            } else {
                break;
            }
        }
        return index;
    }

    private boolean startsLineComment(int index) {
        return switch (text.charAt(index)) {
            case '-' ->
                at(index + 1) == '-'
                        && syntax.has(Rule.SQL_COMMENTS)
                        && (!syntax.has(Rule.MYSQL_COMMENTS) || at(index + 2) <= ' ');
            case '/' -> at(index + 1) == '/' && syntax.has(Rule.SLASH_COMMENTS);
            case '#' -> syntax.has(Rule.MYSQL_COMMENTS);
            default -> false;
        };
    }

    private int lineEnd(int from) {
        int index = from;
        while (index < text.length() && at(index) != '\n' && (at(index) != '\r' || syntax.has(Rule.MYSQL_COMMENTS))) {
            index++;
        }
        return index;
    }

    /** MySQL runs what such a comment holds. It counts as one literal, so it is neither split nor logged. */
    private boolean isExecutableComment(int index) {
        return syntax.has(Rule.MYSQL_COMMENTS) && (text.startsWith("/*!", index) || text.startsWith("/*M!", index));
    }

    private int blockCommentEnd(int from) {
        int depth = 1;
        int index = from;
        while (depth > 0 && index < text.length()) {
            boolean opens = text.startsWith("/*", index) && syntax.has(Rule.NESTED_COMMENTS);
            if (opens || text.startsWith("*/", index)) {
                depth += opens ? 1 : -1;
                index++;
            }
            index++;
        }
        return index;
    }

    private int after(String closer, int from) {
        int found = text.indexOf(closer, from);
        return found < 0 ? text.length() : found + closer.length();
    }

    /** {@code V$SESSION} and {@code T$1} are names. */
    private int nameEnd(int from) {
        int index = from;
        while (isNamePart(at(index)) || at(index) == '$' || (at(index) == '#' && syntax.has(Rule.Q_QUOTES))) {
            index++;
        }
        return index;
    }

    private int digitsEnd(int from) {
        int index = from;
        while (isDigit(at(index))) {
            index++;
        }
        return index;
    }

    private Token symbol(int length) {
        return until(start + length, Token.SYMBOL);
    }

    private Token until(int tokenEnd, Token token) {
        end = tokenEnd;
        return token;
    }

    private char at(int index) {
        return index >= 0 && index < text.length() ? text.charAt(index) : ' ';
    }

    /** Many scripts write their vowels or accents as marks, and some letters take two chars. */
    private static boolean isNamePart(char character) {
        return switch (Character.getType(character)) {
            case Character.NON_SPACING_MARK, Character.COMBINING_SPACING_MARK, Character.SURROGATE -> true;
            default -> character == '_' || Character.isLetterOrDigit(character);
        };
    }

    private static boolean isDigit(char character) {
        return character >= '0' && character <= '9';
    }
}
