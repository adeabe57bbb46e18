package io.sluice.sql;

import java.util.List;
import java.util.Set;

/**
 * A stretch of a text that holds one statement, or the part of a routine up to its first semicolon.
 *
 * @param lead its first three tokens in upper case, with an apostrophe for a literal
 * @param words its keywords and unquoted names in upper case, up to its first semicolon and without any labels
 * @param isProgram whether it is PL/SQL that runs on past its semicolons
 */
record Piece(int start, int end, List<String> lead, List<String> words, boolean isProgram) {
    static final Piece NONE = new Piece(0, 0, List.of(), List.of(), false);

    private static final Set<String> MODIFIERS = Set.of(
            "OR",
            "REPLACE",
            "EDITIONABLE",
            "NONEDITIONABLE",
            "CONSTRAINT",
            "AND",
            "COMPILE",
            "RESOLVE",
            "NOFORCE",
            "TEMP",
            "TEMPORARY",
            "AGGREGATE");
    private static final Set<String> ROUTINES =
            Set.of("TRIGGER", "FUNCTION", "PROCEDURE", "PACKAGE", "TYPE", "JAVA", "EVENT", "MACRO", "LIBRARY", "MLE");
    private static final Set<String> AFTER_TRANSACTION_BEGIN = Set.of(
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
            "DISTRIBUTED");

    /** What follows a name that is called or assigned to. */
    private static final Set<String> AFTER_NAME = Set.of("(", ".", ":");

    String word(int index) {
        return index < words.size() ? words.get(index) : "";
    }

    Piece upTo(int newEnd) {
        return new Piece(start, newEnd, lead, words, false);
    }

    Piece asProgramUpTo(int newEnd) {
        return new Piece(start, newEnd, lead, words, true);
    }

    /** Whether it defines something to be run later, whose colons and dollars are its own. */
    boolean definesRoutine() {
        if (word(0).equals("PREPARE")) {
            return words.contains("AS");
        }
        if (!word(0).equals("CREATE") && !(word(0).equals("ALTER") && (words.contains("AS") || words.contains("DO")))) {
            return false;
        }
        List<String> rest =
                words.stream().skip(1).dropWhile(MODIFIERS::contains).limit(5).toList();
        // MySQL's DEFINER is followed by a user and a host, each of which may be a word.
        return !rest.isEmpty()
                && (rest.get(0).equals("DEFINER")
                        ? rest.stream().anyMatch(ROUTINES::contains)
                        : ROUTINES.contains(rest.get(0)));
    }

    /** Whether its body is Java or JavaScript, whose quotes and comments are not SQL's. */
    boolean hasForeignSource() {
        return definesRoutine() && (words.contains("JAVA") || words.contains("JAVASCRIPT"));
    }

    /** BEGIN starts a transaction unless a statement follows it. */
    boolean opensBlock() {
        boolean beginsTransaction = (AFTER_TRANSACTION_BEGIN.contains(token(1)) && !AFTER_NAME.contains(token(2)))
                || token(2).equals("DEFERRABLE");
        return word(0).equals("BEGIN") && (isProgram || !beginsTransaction);
    }

    /** Whether it has {@code WITH FUNCTION} or {@code WITH PROCEDURE}, and not as the name of a subquery. */
    boolean declaresInQuery() {
        for (int index = 0; index + 2 < words.size(); index++) {
            if (word(index).equals("WITH")
                    && (word(index + 1).equals("FUNCTION") || word(index + 1).equals("PROCEDURE"))
                    && !word(index + 2).equals("AS")) {
                return true;
            }
        }
        return false;
    }

    /** The statement behind EXPLAIN, or else this one. */
    Piece explained() {
        return word(0).equals("EXPLAIN")
                ? new Piece(
                        start,
                        end,
                        lead,
                        words.stream()
                                .dropWhile(Set.of("EXPLAIN", "QUERY", "PLAN")::contains)
                                .toList(),
                        false)
                : this;
    }

    private String token(int index) {
        return index < lead.size() ? lead.get(index) : "";
    }
}
