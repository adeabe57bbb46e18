package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Makes text safe to put into a statement, and a statement safe to put into a log. */
public final class SqlText {
    private static final Pattern PLAIN_NAME = Pattern.compile("[A-Za-z][A-Za-z0-9_$#]*");
    private static final Pattern QUOTED_NAME = Pattern.compile("\"[^\"\\x00]+\"");

    private SqlText() {}

    /** A plain name as it is; any other in quotes. */
    public static String identifier(String name) {
        if (name.isEmpty() || name.indexOf(0) >= 0) {
            throw new IllegalArgumentException("A name cannot be empty or hold a NUL character");
        }
        return PLAIN_NAME.matcher(name).matches() ? name : '"' + name.replace("\"", "\"\"") + '"';
    }

    /** Where double quotes make a string, a name that needs quotes gets backticks. */
    public static String identifier(String name, Syntax syntax) {
        String standard = identifier(name);
        return syntax.has(Syntax.Rule.DOUBLE_QUOTED_STRINGS) && !standard.equals(name)
                ? '`' + name.replace("`", "``") + '`'
                : standard;
    }

    /** A string literal that holds the text. */
    public static String literal(String text, Syntax syntax) {
        String escaped = syntax.has(Syntax.Rule.BACKSLASH_ESCAPES) ? text.replace("\\", "\\\\") : text;
        return "'" + escaped.replace("'", "''") + "'";
    }

    /** The name in backticks, which can never be taken for a string. It may come in double quotes or backticks already. */
    public static String backticked(String name) {
        return name.matches("`[^`]+`") ? name : '`' + unquoted(name).replace("`", "``") + '`';
    }

    /** The statement without the comments and semicolons at its end, so that a clause can be added. */
    public static String withoutTrailer(String statement, Syntax syntax) {
        Lexer lexer = new Lexer(statement, syntax);
        int end = 0;
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            end = token == Token.SEMICOLON ? end : lexer.end();
        }
        return statement.substring(0, end);
    }

    /** The statement's tokens as they are written. */
    public static List<String> tokens(String statement, Syntax syntax) {
        Lexer lexer = new Lexer(statement, syntax);
        List<String> tokens = new ArrayList<>();
        while (lexer.next() != Token.END) {
            tokens.add(statement.substring(lexer.start(), lexer.end()));
        }
        return tokens;
    }

    /** About the heap that parsing a long text takes. Where it has markers, every token is kept for a while, and otherwise each word. */
    public static long parsedSize(String text, Syntax syntax) {
        if (text.length() < 4096) {
            return 0;
        }
        Lexer lexer = new Lexer(text, syntax);
        long all = 0;
        long words = 0;
        boolean hasMarkers = false;
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            all++;
            words += token == Token.WORD ? 1 : token == Token.SEMICOLON ? 8 : 0;
            hasMarkers |= token == Token.MARKER;
        }
        return 56 * (words + (hasMarkers ? all : 0));
    }

    public static boolean isQuoted(String name) {
        return QUOTED_NAME.matcher(name).matches();
    }

    public static String unquoted(String name) {
        return isQuoted(name) ? name.substring(1, name.length() - 1) : name;
    }

    /** The index of the first token from this index on, after any comments. */
    static int nextToken(String text, int from, Syntax syntax) {
        Lexer lexer = new Lexer(text, syntax);
        lexer.skipTo(from);
        lexer.next();
        return lexer.start();
    }

    /** The statement on one line, without comments, and with {@code ?} for each literal and for what follows IDENTIFIED or PASSWORD in DDL. */
    public static String withoutValues(String text, Syntax syntax) {
        return masked(text, syntax, Outline.of(text, syntax).kind() == Outline.Kind.OTHER);
    }

    /** The whole statement on one line, without comments, and with {@code ?} for each literal. */
    public static String withoutLiterals(String text, Syntax syntax) {
        return masked(text, syntax, false);
    }

    private static String masked(String text, Syntax syntax, boolean ddl) {
        Lexer lexer = new Lexer(text, syntax);
        StringBuilder masked = new StringBuilder();
        int previousEnd = 0;
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            masked.append(lexer.start() > previousEnd ? " " : "")
                    .append(token == Token.LITERAL ? "?" : text.substring(lexer.start(), lexer.end()));
            if (ddl
                    && token == Token.WORD
                    && (lexer.word().equals("IDENTIFIED") || lexer.word().equals("PASSWORD"))) {
                masked.append(" ?");
                break;
            }
            previousEnd = lexer.end();
        }
        return masked.toString().strip().replaceAll("\\p{Cc}", " ");
    }

    /** A name that the user has quoted stays as it is. */
    public static String identifierUnlessQuoted(String name) {
        return isQuoted(name) ? name : identifier(name);
    }
}
