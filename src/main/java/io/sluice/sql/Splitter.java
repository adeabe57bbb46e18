package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import io.sluice.sql.Syntax.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds where each statement of a text ends: at a semicolon, unless that lies in the body of a routine or block. */
final class Splitter {
    private static final Set<String> OPENERS = Set.of("BEGIN", "IF", "CASE", "LOOP", "DO", "REPEAT");
    private static final Set<String> COMPOUNDS = Set.of("IF", "CASE", "LOOP", "WHILE", "REPEAT", "FOR", "DECLARE");
    private static final Pattern SLASH_LINE = Pattern.compile("(?m)(?<=^[ \\t]{0,80})/[ \\t]*$|/\\s*\\z");

    private final String text;
    private final Syntax syntax;
    private final Lexer lexer;

    /** In a script a line with only a slash ends any statement. Elsewhere it may be a division, and ends only PL/SQL. */
    private final boolean isScript;

    /** Whether the last piece ended at a semicolon, so that a body may go on after it. */
    private boolean atSemicolon;

    /** Up to here no END was found, so nothing before it opens a body. */
    private int plainUntil;

    private boolean reachedEnd;

    Splitter(String text, Syntax syntax, boolean isScript) {
        this.text = text;
        this.syntax = syntax;
        this.lexer = new Lexer(text, syntax);
        this.isScript = isScript;
    }

    static List<Piece> split(String text, Syntax syntax) {
        Splitter splitter = new Splitter(text, syntax, false);
        List<Piece> pieces = new ArrayList<>(1);
        for (Piece piece = splitter.next(); piece != null; piece = splitter.next()) {
            pieces.add(piece);
        }
        return pieces;
    }

    /** Where the next statement starts. */
    int position() {
        return lexer.end();
    }

    void skipTo(int index) {
        lexer.skipTo(index);
    }

    /** Whether it has looked at the text's end, so that more text could have changed its last answer. */
    boolean hasReachedEnd() {
        return reachedEnd;
    }

    /** The next statement that is not empty, or null at the end. */
    @Nullable
    Piece next() {
        Piece piece = nextOrEmpty();
        while (piece.lead().isEmpty() && lexer.start() < text.length()) {
            piece = nextOrEmpty();
        }
        return piece.lead().isEmpty() ? null : piece;
    }

    Piece nextOrEmpty() {
        Piece first = toSemicolon();
        if (syntax.has(Rule.BLOCKS)) {
            return holdsProgram(first) ? toSlashLine(first) : first;
        }
        if (!atSemicolon) {
            return first;
        }
        return syntax.has(Rule.COMPOUND_STATEMENTS) ? withNestedBody(first) : withFlatBody(first);
    }

    private Piece toSemicolon() {
        int start = lexer.end();
        List<String> lead = new ArrayList<>(3);
        List<String> words = new ArrayList<>();
        int parentheses = 0;
        boolean inLabel = false;
        while (true) {
            Token token = advance();
            // PostgreSQL's rules have a list of statements in parentheses.
            atSemicolon = token == Token.SEMICOLON
                    && !(parentheses > 0
                            && words.contains("RULE")
                            && words.get(0).equals("CREATE"));
            if (atSemicolon || token == Token.END || (isScript && isSlashLine(token))) {
                return new Piece(start, lexer.start(), lead, words, false);
            }
            char symbol = token == Token.SYMBOL ? text.charAt(lexer.start()) : ' ';
            parentheses += symbol == '(' ? 1 : symbol == ')' ? -1 : 0;
            inLabel = words.isEmpty() && (symbol == '<' || (inLabel && symbol != '>'));
            // Inside parentheses RETURNING belongs to a function or a subquery, and gives the statement no rows.
            if (token == Token.WORD
                    && !inLabel
                    && !(parentheses > 0 && lexer.word().equals("RETURNING"))) {
                words.add(lexer.word());
            }
            if (lead.size() < 3) {
                lead.add(token == Token.LITERAL ? "'" : lexer.word());
            }
        }
    }

    /** This is SQL*Plus's rule, which needs no grammar of PL/SQL. */
    private boolean holdsProgram(Piece first) {
        return first.definesRoutine()
                || first.opensBlock()
                || first.word(0).equals("DECLARE")
                || first.declaresInQuery()
                || (first.word(0).equals("BEGIN") && !first.word(1).isEmpty() && atSemicolon && hasMore());
    }

    private boolean hasMore() {
        int after = lexer.end();
        boolean more = advance() != Token.END;
        lexer.skipTo(after);
        return more;
    }

    private Piece toSlashLine(Piece first) {
        if (first.hasForeignSource()) {
            Matcher slash = SLASH_LINE.matcher(text);
            boolean found = slash.find(first.start());
            lexer.skipTo(found ? slash.end() : text.length());
            reachedEnd = lexer.end() == text.length();
            return first.asProgramUpTo(found ? slash.start() : text.length());
        }
        lexer.skipTo(first.start());
        int lastSemicolon = -1;
        for (Token token = advance(); token != Token.END && !isSlashLine(token); token = advance()) {
            lastSemicolon = token == Token.SEMICOLON ? lexer.start() : -1;
        }
        // A block ends with its semicolon, and Oracle refuses one after a query.
        boolean endsInQuery = !first.definesRoutine() && !first.word(0).matches("BEGIN|DECLARE");
        return first.asProgramUpTo(endsInQuery && lastSemicolon >= 0 ? lastSemicolon : lexer.start());
    }

    /** SQLite's triggers and PostgreSQL's BEGIN ATOMIC hold plain statements, so the first END after a semicolon closes them. */
    private Piece withFlatBody(Piece first) {
        Piece last = first;
        if (opensFlatBody(first.explained())) {
            while (atSemicolon && !last.word(0).equals("END")) {
                last = toSemicolon();
            }
        }
        return first.upTo(last.end());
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
    private Piece withNestedBody(Piece first) {
        if (!isOutermost(first)
                && (first.start() < plainUntil || !(first.opensBlock() || COMPOUNDS.contains(first.word(0))))) {
            return first;
        }
        // In Oracle mode declarations come before the first BEGIN.
        boolean declares = first.words().stream().anyMatch(List.of("AS", "IS", "DECLARE")::contains);
        int mayBeOpen = possibleOpeners(first) + (declares ? 1 : 0);
        int end = first.end();
        int resume = lexer.end();
        while (mayBeOpen > 0 && atSemicolon) {
            Piece piece = toSemicolon();
            if (isOutermost(piece)) {
                break;
            }
            plainUntil = piece.end();
            mayBeOpen += possibleOpeners(piece);
            if (piece.word(0).equals("END") || piece.word(0).equals("UNTIL")) {
                mayBeOpen--;
                end = piece.end();
                resume = lexer.end();
            }
        }
        lexer.skipTo(resume);
        return first.upTo(end);
    }

    private static boolean isOutermost(Piece piece) {
        return piece.definesRoutine() || (piece.opensBlock() && piece.word(1).equals("NOT"));
    }

    private static int possibleOpeners(Piece piece) {
        return (int) IntStream.range(0, piece.words().size())
                .filter(index -> OPENERS.contains(piece.word(index))
                        && (index == 0 || !piece.word(index - 1).equals("END")))
                .count();
    }

    private Token advance() {
        Token token = lexer.next();
        reachedEnd |= lexer.end() == text.length();
        return token;
    }

    private boolean isSlashLine(Token token) {
        if (token != Token.SYMBOL || text.charAt(lexer.start()) != '/') {
            return false;
        }
        Matcher slash = SLASH_LINE.matcher(text).useTransparentBounds(true).useAnchoringBounds(false);
        boolean found = slash.region(lexer.start(), text.length()).lookingAt();
        reachedEnd |= found && slash.end() == text.length();
        return found;
    }
}
