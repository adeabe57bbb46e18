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
 * @param control what its first statement does to a transaction
 * @param statements its statements without the semicolons between them; a block or a routine's definition is one
 * @param starts where in the text each of them starts
 */
public record Outline(Kind kind, String verb, Control control, List<String> statements, List<Integer> starts) {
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

    /** The statements whose whole purpose is to begin or end a transaction. Only the database knows whether they did. */
    public enum Control {
        NONE,
        BEGIN,
        COMMIT,
        ROLLBACK
    }

    private static final Set<String> QUERIES = Set.of("SELECT", "WITH", "VALUES", "TABLE", "FETCH", "FROM");
    private static final Set<String> UPDATES = Set.of("INSERT", "UPDATE", "DELETE", "MERGE", "UPSERT", "REPLACE");

    public static Outline of(String text, Syntax syntax) {
        List<Piece> pieces = Splitter.split(text, syntax);
        List<String> statements = new ArrayList<>(pieces.size());
        List<Integer> starts = new ArrayList<>(pieces.size());
        Set<Kind> kinds = EnumSet.noneOf(Kind.class);
        for (Piece piece : pieces) {
            statements.add(text.substring(piece.start(), piece.end()));
            starts.add(piece.start());
            kinds.add(kindOf(piece));
        }
        Piece first = pieces.isEmpty() ? Piece.NONE : pieces.get(0);
        return new Outline(
                combine(kinds, pieces.size()),
                first.declaresInQuery() ? first.word(0) : verbOf(first.word(0), text, syntax),
                controlOf(first),
                statements,
                starts);
    }

    public boolean endsTransaction() {
        return control == Control.COMMIT || control == Control.ROLLBACK;
    }

    /** Whether it is a single INSERT, UPDATE, DELETE or MERGE. */
    public boolean isDataChange() {
        return UPDATES.contains(verb) && !isCompound();
    }

    /** Whether it is a single query or data change. Such a statement can neither begin nor end a transaction by succeeding. */
    public boolean isOrdinary() {
        return kind != Kind.OTHER && kind != Kind.ROUTINE && !isCompound();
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

    private static Control controlOf(Piece statement) {
        return switch (statement.word(0)) {
            case "BEGIN" -> statement.opensBlock() ? Control.NONE : Control.BEGIN;
            case "START" -> statement.word(1).equals("TRANSACTION") ? Control.BEGIN : Control.NONE;
            case "PREPARE" ->
                statement.words().equals(List.of("PREPARE", "TRANSACTION")) ? Control.COMMIT : Control.NONE;
            case "COMMIT", "END" -> Control.COMMIT;
            case "ROLLBACK", "ABORT" -> statement.words().contains("TO") ? Control.NONE : Control.ROLLBACK;
            default -> Control.NONE;
        };
    }

    static Kind kindOf(Piece statement) {
        List<String> words = statement.words();
        String first = statement.word(0);
        if (UPDATES.contains(first)) {
            return words.contains("RETURNING") ? Kind.WRITE_WITH_ROWS : Kind.UPDATE;
        }
        if (QUERIES.contains(first)) {
            return writes(words) ? Kind.WRITE_WITH_ROWS : Kind.QUERY;
        }
        return statement.definesRoutine() ? Kind.ROUTINE : Kind.OTHER;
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
