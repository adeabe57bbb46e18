package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import io.sluice.sql.Syntax.Rule;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Finds where each statement of a text ends: at a semicolon, unless that lies in the body of a routine or block. */
final class Splitter {
    private static final Set<String> MODIFIERS = Set.of(
            "OR",
            "REPLACE",
            "EDITIONABLE",
            "NONEDITIONABLE",
            "CONSTRAINT",
            "AND",
            "COMPILE",
            "RESOLVE",
            "TEMP",
            "TEMPORARY",
            "AGGREGATE");
    private static final Set<String> ROUTINES =
            Set.of("TRIGGER", "FUNCTION", "PROCEDURE", "PACKAGE", "TYPE", "JAVA", "EVENT", "MACRO");
    private static final Set<String> OPENERS = Set.of("BEGIN", "IF", "CASE", "LOOP", "DO", "REPEAT");
    private static final Set<String> COMPOUNDS = Set.of("IF", "CASE", "LOOP", "WHILE", "REPEAT", "FOR", "DECLARE");

    /**
     * A stretch of the text.
     *
     * @param words its keywords and unquoted names in upper case, up to its first semicolon
     */
    record Piece(int start, int end, List<String> words) {
        String word(int index) {
            return index < words.size() ? words.get(index) : "";
        }

        /** Whether it defines something to be run later, whose colons and dollars are its own. */
        boolean definesRoutine() {
            if (word(0).equals("PREPARE")) {
                return words.contains("AS");
            }
            if (!word(0).equals("CREATE")
                    && !(word(0).equals("ALTER") && (words.contains("AS") || words.contains("DO")))) {
                return false;
            }
            List<String> rest = words.stream()
                    .skip(1)
                    .dropWhile(MODIFIERS::contains)
                    .limit(5)
                    .toList();
            // MySQL's DEFINER is followed by a user and a host, each of which may be a word.
            return !rest.isEmpty()
                    && (rest.get(0).equals("DEFINER")
                            ? rest.stream().anyMatch(ROUTINES::contains)
                            : ROUTINES.contains(rest.get(0)));
        }

        /** BEGIN starts a transaction unless a statement follows it. */
        boolean opensBlock() {
            return word(0).equals("BEGIN")
                    && !Set.of(
                                    "",
                                    "WORK",
                                    "TRAN",
                                    "TRANSACTION",
                                    "DEFERRED",
                                    "IMMEDIATE",
                                    "EXCLUSIVE",
                                    "ISOLATION",
                                    "READ",
                                    "DEFERRABLE",
                                    "DISTRIBUTED")
                            .contains(word(1))
                    && !word(2).equals("DEFERRABLE");
        }

        /** The statement behind EXPLAIN, or else this one. */
        private Piece explained() {
            return word(0).equals("EXPLAIN")
                    ? new Piece(
                            start,
                            end,
                            words.stream()
                                    .dropWhile(Set.of("EXPLAIN", "QUERY", "PLAN")::contains)
                                    .toList())
                    : this;
        }

        private Piece upTo(int newEnd) {
            return new Piece(start, newEnd, words);
        }
    }

    private Splitter() {}

    static List<Piece> split(String text, Syntax syntax) {
        List<Piece> pieces = atSemicolons(text, syntax);
        if (syntax.has(Rule.BLOCKS)) {
            return withBlockToTheEnd(pieces, text.length());
        }
        return pieces.size() < 2
                ? pieces
                : syntax.has(Rule.COMPOUND_STATEMENTS) ? withNestedBodies(pieces) : withFlatBodies(pieces);
    }

    private static List<Piece> atSemicolons(String text, Syntax syntax) {
        Lexer lexer = new Lexer(text, syntax);
        List<Piece> pieces = new ArrayList<>();
        List<String> words = new ArrayList<>();
        int start = 0;
        int tokens = 0;
        int parentheses = 0;
        Token token;
        do {
            token = lexer.next();
            // PostgreSQL's rules have a list of statements in parentheses.
            boolean inRule = token == Token.SEMICOLON
                    && parentheses > 0
                    && words.contains("RULE")
                    && words.get(0).equals("CREATE");
            if (token == Token.WORD) {
                words.add(lexer.word());
            } else if (token == Token.SYMBOL) {
                char symbol = text.charAt(lexer.start());
                parentheses += symbol == '(' ? 1 : symbol == ')' ? -1 : 0;
            }
            if (inRule || (token != Token.SEMICOLON && token != Token.END)) {
                tokens++;
                continue;
            }
            if (tokens > 0) {
                pieces.add(new Piece(start, lexer.start(), words));
                words = new ArrayList<>();
            }
            tokens = 0;
            parentheses = 0;
            start = lexer.end();
        } while (token != Token.END);
        return pieces;
    }

    /** In PL/SQL nothing but the end of the text ends a block or a routine. */
    private static List<Piece> withBlockToTheEnd(List<Piece> pieces, int textEnd) {
        List<Piece> statements = new ArrayList<>();
        for (Piece piece : pieces) {
            List<String> words = piece.words();
            if (piece.definesRoutine()
                    || (words.size() > 1
                            && Outline.kindOf(piece) == Outline.Kind.OTHER
                            && (words.contains("BEGIN") || words.contains("DECLARE")))) {
                statements.add(piece.upTo(textEnd));
                break;
            }
            statements.add(piece);
        }
        return statements;
    }

    /** SQLite's triggers and PostgreSQL's BEGIN ATOMIC hold plain statements, so the first END after a semicolon closes them. */
    private static List<Piece> withFlatBodies(List<Piece> pieces) {
        List<Piece> statements = new ArrayList<>();
        Iterator<Piece> rest = pieces.iterator();
        while (rest.hasNext()) {
            Piece first = rest.next();
            Piece last = first;
            if (opensFlatBody(first.explained())) {
                while (rest.hasNext() && !last.word(0).equals("END")) {
                    last = rest.next();
                }
            }
            statements.add(first.upTo(last.end()));
        }
        return statements;
    }

    private static boolean opensFlatBody(Piece piece) {
        int begin = piece.words().lastIndexOf("BEGIN");
        if (begin < 0 || !piece.definesRoutine()) {
            return false;
        }
        return piece.word(begin + 1).equals("ATOMIC")
                ? !piece.word(begin + 2).equals("END")
                : piece.words().contains("TRIGGER") && !piece.words().contains("EXECUTE");
    }

    /**
     * No statement of its own starts with END or UNTIL here, so such a piece belongs to the latest routine or block, and so does all
     * between them. That spares telling the statement IF from the function, and the statement CASE from the expression. A body is known
     * to be complete once it has an END for every word that may have opened something.
     */
    private static List<Piece> withNestedBodies(List<Piece> pieces) {
        List<Piece> statements = new ArrayList<>();
        int body = -1;
        int mayBeOpen = 0;
        for (Piece piece : pieces) {
            mayBeOpen += possibleOpeners(piece);
            if (body >= 0 && (piece.word(0).equals("END") || piece.word(0).equals("UNTIL"))) {
                statements.subList(body + 1, statements.size()).clear();
                statements.set(body, statements.get(body).upTo(piece.end()));
                body = --mayBeOpen == 0 ? -1 : body;
                continue;
            }
            boolean outermost = piece.definesRoutine()
                    || (piece.opensBlock() && piece.word(1).equals("NOT"));
            if (outermost || (body < 0 && (piece.opensBlock() || COMPOUNDS.contains(piece.word(0))))) {
                mayBeOpen = possibleOpeners(piece);
                // In Oracle mode declarations come before the first BEGIN.
                boolean declares = piece.words().stream().anyMatch(List.of("AS", "IS", "DECLARE")::contains);
                mayBeOpen += declares ? 1 : 0;
                body = mayBeOpen > 0 ? statements.size() : -1;
            }
            statements.add(piece);
        }
        return statements;
    }

    private static int possibleOpeners(Piece piece) {
        return (int) IntStream.range(0, piece.words().size())
                .filter(index -> OPENERS.contains(piece.word(index))
                        && (index == 0 || !piece.word(index - 1).equals("END")))
                .count();
    }
}
