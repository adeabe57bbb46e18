package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A statement and its bind markers. Markers with one name share a slot. Slots are in order of first appearance, except that
 * {@code :2} and {@code $2} go by their numbers, and each {@code ?} is named by its place.
 */
public final class ParsedSql {
    private static final int QUESTION_MARK = -1;
    private static final int COLON = -2;

    /** Which of the things that look like markers are markers. */
    private enum Markers {
        ANY,
        ONLY_NAMED,
        NONE_THAT_IS_DOUBTFUL
    }

    /** Something that looks like a marker. Its style is its first character, or a digit for a colon before a number. */
    private record Candidate(int start, int end, char style, boolean isDoubtful) {}

    /** An occurrence in the text. A negative slot stands for a literal character. */
    private record Marker(int start, int end, int slot) {}

    private final String text;
    private final Syntax syntax;
    private final Outline outline;
    private final List<Marker> markers = new ArrayList<>();
    private final List<String> names;
    private final Map<String, Integer> slots = new HashMap<>();
    private @Nullable Set<String> words;
    private boolean numbered = true;
    private boolean inOrder = true;
    private boolean allDoubtful;

    /** Parses what an application wrote, with any style of marker. */
    public static ParsedSql parse(String text, Syntax syntax) {
        return new ParsedSql(text, syntax, Markers.ANY);
    }

    /** Parses text whose only markers start with a colon. */
    public static ParsedSql parseNamed(String text, Syntax syntax) {
        return new ParsedSql(text, syntax, Markers.ONLY_NAMED);
    }

    private ParsedSql(String text, Syntax syntax, Markers accepted) {
        this.text = text;
        this.syntax = syntax;
        this.outline = Outline.of(text, syntax);
        this.names = new ArrayList<>();
        findMarkers(outline.kind() == Outline.Kind.ROUTINE ? withoutRoutines() : text, accepted);
    }

    /** A part of a text, whose markers keep their slots. */
    private ParsedSql(ParsedSql whole, String text, int start) {
        this.text = text;
        this.syntax = whole.syntax;
        this.outline = Outline.of(text, syntax);
        this.names = whole.names;
        int first = Collections.binarySearch(
                whole.markers, new Marker(start, 0, 0), Comparator.comparingInt(Marker::start));
        whole.markers.subList(first < 0 ? -first - 1 : first, whole.markers.size()).stream()
                .takeWhile(marker -> marker.start() < start + text.length())
                .forEach(
                        marker -> markers.add(new Marker(marker.start() - start, marker.end() - start, marker.slot())));
    }

    /** Each statement of the text, good for rendering. Values are still bound through the whole. */
    public List<ParsedSql> parts() {
        return !outline.isCompound()
                ? List.of(this)
                : IntStream.range(0, outline.starts().size())
                        .mapToObj(index -> new ParsedSql(
                                this,
                                outline.statements().get(index),
                                outline.starts().get(index)))
                        .toList();
    }

    /** A single statement without the semicolon or slash that ends it, which Oracle refuses. It is good for rendering. */
    public ParsedSql withoutTerminator() {
        List<String> statements = outline.statements();
        return statements.size() != 1 || statements.get(0).length() == text.length()
                ? this
                : new ParsedSql(this, statements.get(0), outline.starts().get(0));
    }

    /** The text with spaces in place of the routines that it defines. */
    private String withoutRoutines() {
        char[] rest = text.toCharArray();
        for (int index = 0; index < outline.starts().size(); index++) {
            String statement = outline.statements().get(index);
            int start = outline.starts().get(index);
            if (!outline.isCompound() || Outline.of(statement, syntax).kind() == Outline.Kind.ROUTINE) {
                Arrays.fill(rest, start, start + statement.length(), ' ');
            }
        }
        return new String(rest);
    }

    /** What is doubtful is the database's own if the text's other markers are of another style. */
    private void findMarkers(String searched, Markers accepted) {
        List<Candidate> candidates = candidates(searched, syntax);
        Set<Character> sureStyles = new HashSet<>();
        candidates.stream()
                .filter(each -> !each.isDoubtful() && each.style() != ' ')
                .forEach(each -> sureStyles.add(each.style()));
        allDoubtful = sureStyles.isEmpty();
        int anonymous = 0;
        boolean named = false;
        for (Candidate each : candidates) {
            boolean bare = each.style() == '?' && each.end() == each.start() + 1;
            boolean colon = text.charAt(each.start()) == ':';
            boolean literal = accepted == Markers.ONLY_NAMED
                    ? bare
                    : each.isDoubtful()
                            && (accepted == Markers.NONE_THAT_IS_DOUBTFUL
                                    || (!allDoubtful && !sureStyles.contains(each.style())));
            if (each.style() == ' ' || literal) {
                markers.add(
                        colon
                                ? new Marker(each.start(), each.start() + 1, COLON)
                                : new Marker(each.start(), each.end(), QUESTION_MARK));
            } else if (bare) {
                add(each, Integer.toString(++anonymous));
            } else if (colon || accepted != Markers.ONLY_NAMED) {
                named = true;
                add(each, text.substring(each.start() + 1, each.end()));
            }
        }
        if (named && anonymous > 0) {
            throw new IllegalArgumentException(
                    "The statement mixes ? with named or numbered markers. For a literal question mark write ??");
        }
    }

    /** An escaped question mark has a space for its style. */
    private static List<Candidate> candidates(String searched, Syntax syntax) {
        Lexer lexer = new Lexer(searched, syntax);
        List<Candidate> found = new ArrayList<>();
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            if (token == Token.ESCAPED_QUESTION_MARK) {
                found.add(new Candidate(lexer.start(), lexer.end(), ' ', false));
            } else if (token == Token.MARKER) {
                char first = searched.charAt(lexer.start());
                found.add(new Candidate(
                        lexer.start(),
                        lexer.end(),
                        first == ':' && Character.isDigit(searched.charAt(lexer.start() + 1)) ? '1' : first,
                        lexer.isDoubtful()));
            }
        }
        return found;
    }

    /** The statement as it is meant if it runs with no values: without markers, if each of them may be the database's own syntax. */
    public ParsedSql whenNothingIsBound() {
        return names.isEmpty() || !allDoubtful ? this : new ParsedSql(text, syntax, Markers.NONE_THAT_IS_DOUBTFUL);
    }

    /** For the error about a marker that is not bound: how to write it if it is not meant as one. */
    public String hintFor(int slot) {
        return markers.stream()
                .filter(marker -> marker.slot() == slot)
                .findFirst()
                .map(marker -> switch (text.charAt(marker.start())) {
                    case '?' -> ". For a literal question mark write ??";
                    case ':' -> ". A colon that starts no marker needs a space after it";
                    default -> "";
                })
                .orElse("");
    }

    private void add(Candidate marker, String name) {
        Integer slot = slots.putIfAbsent(name, names.size());
        markers.add(new Marker(marker.start(), marker.end(), slot == null ? names.size() : slot));
        if (slot == null) {
            names.add(name);
            inOrder &= name.equals(Integer.toString(names.size()));
        }
        numbered &= name.charAt(0) >= '1' && name.charAt(0) <= '9';
    }

    public String text() {
        return text;
    }

    public Syntax syntax() {
        return syntax;
    }

    public Outline outline() {
        return outline;
    }

    /** Whether the text has this keyword or unquoted name, which is given in upper case. */
    public boolean mentions(String word) {
        return words().contains(word);
    }

    /** Whether any of its statements is a commit or a rollback. */
    public boolean hasTransactionEnd() {
        return outline.isCompound()
                ? parts().stream().anyMatch(ParsedSql::hasTransactionEnd)
                : outline.endsTransaction();
    }

    /** Threads may race here, and all come to the same immutable set. */
    private Set<String> words() {
        Set<String> known = words;
        if (known == null) {
            Set<String> found = new HashSet<>();
            Lexer lexer = new Lexer(text, syntax);
            for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
                if (token == Token.WORD) {
                    found.add(lexer.word());
                }
            }
            known = Set.copyOf(found);
            words = known;
        }
        return known;
    }

    /** The name of each slot, without its colon or dollar. */
    public List<String> names() {
        return names;
    }

    /** The slot of each marker, in the order of the text. */
    public int[] occurrences() {
        return markers.stream().mapToInt(Marker::slot).filter(slot -> slot >= 0).toArray();
    }

    public int slot(int index) {
        int slot = numbered && !inOrder ? slots.getOrDefault(Integer.toString(index + 1), -1) : index;
        if (slot < 0 || slot >= names.size()) {
            throw new IndexOutOfBoundsException("The statement has no marker with index " + index + " (it has "
                    + names.size() + ", and the first is 0)");
        }
        return slot;
    }

    public int slot(String name) {
        Integer slot = slots.get(
                name.startsWith(":") || name.startsWith("$") || name.startsWith("@") ? name.substring(1) : name);
        if (slot == null) {
            throw new NoSuchElementException("The statement has no marker named " + name + "; it has "
                    + names.subList(0, Math.min(20, names.size())));
        }
        return slot;
    }

    /** The text with each marker replaced, in order, by what the function gives for its slot. */
    public String render(IntFunction<String> marker, String questionMark) {
        if (markers.isEmpty()) {
            return text;
        }
        StringBuilder rendered = new StringBuilder(text.length() + 16);
        int copied = 0;
        for (Marker each : markers) {
            rendered.append(text, copied, each.start());
            // In "limit?" a named marker would become the end of a label, and in "[1:?]" a cast.
            char before = each.start() > 0 ? text.charAt(each.start() - 1) : ' ';
            if (each.slot() >= 0
                    && (before == ':' || (syntax.has(Syntax.Rule.LABELS) && !Character.isWhitespace(before)))) {
                rendered.append(' ');
            }
            // With a space after it, no server takes a colon for a marker.
            rendered.append(
                    each.slot() == COLON
                            ? ": "
                            : each.slot() == QUESTION_MARK ? questionMark : marker.apply(each.slot()));
            copied = each.end();
            // In "limit ?offset ?" a name would run into the next word.
            if (each.slot() >= 0 && copied < text.length() && Character.isLetterOrDigit(text.charAt(copied))) {
                rendered.append(' ');
            }
        }
        return rendered.append(text, copied, text.length()).toString();
    }
}
