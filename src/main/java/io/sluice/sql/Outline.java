package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * What a text does, as far as its keywords tell.
 *
 * @param verb its first word, in upper case; or that of the write to which a WITH leads
 * @param statements its statements without the semicolons between them; a block or a routine's definition is one
 * @param starts where in the text each of them starts
 */
public record Outline(Kind kind, String verb, List<String> statements, List<Integer> starts) {
    public enum Kind {
        /** Returns rows and, on the face of it, writes nothing. */
        QUERY,
        /** Changes rows and returns none. */
        UPDATE,
        /** May both write and return rows. */
        WRITE_WITH_ROWS,
        /** Defines a trigger or routine, whose colons and dollars are its own. */
        ROUTINE,
        /** DDL, a block, a call or anything else. */
        OTHER
    }

    private static final Set<String> QUERIES = Set.of("SELECT", "WITH", "VALUES", "TABLE", "FETCH");
    private static final Set<String> UPDATES = Set.of("INSERT", "UPDATE", "DELETE", "MERGE", "UPSERT", "REPLACE");
    private static final Set<String> MODIFIERS =
            Set.of("OR", "REPLACE", "EDITIONABLE", "NONEDITIONABLE", "CONSTRAINT", "AND", "COMPILE", "RESOLVE");
    private static final Set<String> ROUTINES = Set.of("TRIGGER", "FUNCTION", "PROCEDURE", "PACKAGE", "TYPE", "JAVA");

    public static Outline of(String text, Syntax syntax) {
        Lexer lexer = new Lexer(text, syntax);
        List<String> statements = new ArrayList<>();
        List<Integer> starts = new ArrayList<>();
        List<String> words = new ArrayList<>();
        Set<Kind> kinds = EnumSet.noneOf(Kind.class);
        String verb = "";
        int start = 0;
        boolean empty = true;
        Token token;
        do {
            token = lexer.next();
            if (token != Token.SEMICOLON && token != Token.END) {
                empty = false;
                if (token == Token.WORD) {
                    words.add(lexer.word());
                }
                continue;
            }
            if (!empty) {
                Kind kind = kindOf(words);
                kinds.add(kind);
                starts.add(start);
                verb = statements.isEmpty() && !words.isEmpty() ? verbOf(words.get(0), text, syntax) : verb;
                if (hasBody(kind, words, syntax)) {
                    statements.add(text.substring(start));
                    break;
                }
                statements.add(text.substring(start, lexer.start()));
            }
            words.clear();
            empty = true;
            start = lexer.end();
        } while (token != Token.END);
        return new Outline(combine(kinds, statements.size()), verb, statements, starts);
    }

    /** Whether it is a single INSERT, UPDATE, DELETE or MERGE. */
    public boolean isDataChange() {
        return UPDATES.contains(verb) && !isCompound();
    }

    public boolean isCompound() {
        return statements.size() > 1;
    }

    private static String verbOf(String first, String text, Syntax syntax) {
        Lexer lexer = new Lexer(text, syntax);
        int depth = 0;
        for (Token token = lexer.next();
                first.equals("WITH") && token != Token.END && token != Token.SEMICOLON;
                token = lexer.next()) {
            String word = token == Token.WORD || token == Token.SYMBOL ? lexer.word() : "";
            depth += word.equals("(") ? 1 : word.equals(")") ? -1 : 0;
            if (depth == 0 && (word.equals("SELECT") || UPDATES.contains(word))) {
                return word.equals("SELECT") ? first : word;
            }
        }
        return first;
    }

    private static Kind combine(Set<Kind> kinds, int statements) {
        if (statements == 1 || kinds.equals(Set.of(Kind.QUERY))) {
            return kinds.iterator().next();
        }
        if (kinds.contains(Kind.ROUTINE)) {
            return Kind.ROUTINE;
        }
        return kinds.contains(Kind.QUERY) || kinds.contains(Kind.WRITE_WITH_ROWS) ? Kind.WRITE_WITH_ROWS : Kind.OTHER;
    }

    /** Whether semicolons from here on belong to the statement. PostgreSQL's and H2's routines have their bodies in quotes. */
    private static boolean hasBody(Kind kind, List<String> words, Syntax syntax) {
        if (!syntax.has(Syntax.Rule.BLOCKS)) {
            return kind == Kind.ROUTINE && words.contains("ATOMIC");
        }
        return kind == Kind.ROUTINE
                || (kind == Kind.OTHER && words.size() > 1 && (words.contains("BEGIN") || words.contains("DECLARE")));
    }

    private static Kind kindOf(List<String> words) {
        String first = words.isEmpty() ? "" : words.get(0);
        if (UPDATES.contains(first)) {
            return words.contains("RETURNING") ? Kind.WRITE_WITH_ROWS : Kind.UPDATE;
        }
        if (QUERIES.contains(first)) {
            return writes(words) ? Kind.WRITE_WITH_ROWS : Kind.QUERY;
        }
        boolean routine = (first.equals("CREATE") || (first.equals("ALTER") && words.contains("AS")))
                && words.stream()
                        .skip(1)
                        .dropWhile(MODIFIERS::contains)
                        .limit(1)
                        .anyMatch(ROUTINES::contains);
        return routine ? Kind.ROUTINE : Kind.OTHER;
    }

    /** Finds a write inside a query. {@code FOR UPDATE} only locks, and {@code INSERT(...)} is a function. */
    private static boolean writes(List<String> words) {
        for (int index = 1; index + 1 < words.size(); index++) {
            String before = words.get(index - 1);
            String after = words.get(index + 1);
            boolean write = switch (words.get(index)) {
                case "INSERT", "MERGE" -> after.equals("INTO");
                case "DELETE" -> after.equals("FROM");
                case "UPDATE" -> !before.equals("FOR") && !before.equals("KEY");
                default -> false;
            };
            if (write) {
                return true;
            }
        }
        return false;
    }
}
