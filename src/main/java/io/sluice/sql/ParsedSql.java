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
    /** An occurrence in the text. A slot of -1 is a literal question mark. */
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

    /** Parses what an application wrote, with any style of marker. */
    public static ParsedSql parse(String text, Syntax syntax) {
        return new ParsedSql(text, syntax, false);
    }

    /** Parses text whose only markers start with a colon. */
    public static ParsedSql parseNamed(String text, Syntax syntax) {
        return new ParsedSql(text, syntax, true);
    }

    private ParsedSql(String text, Syntax syntax, boolean namedOnly) {
        this.text = text;
        this.syntax = syntax;
        this.outline = Outline.of(text, syntax);
        this.names = new ArrayList<>();
        findMarkers(outline.kind() == Outline.Kind.ROUTINE ? withoutRoutines() : text, namedOnly);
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

    private void findMarkers(String searched, boolean namedOnly) {
        Lexer lexer = new Lexer(searched, syntax);
        int anonymous = 0;
        boolean named = false;
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            char style = token == Token.MARKER ? text.charAt(lexer.start()) : ' ';
            boolean bare = style == '?' && lexer.end() == lexer.start() + 1;
            if (token == Token.ESCAPED_QUESTION_MARK || (bare && namedOnly)) {
                markers.add(new Marker(lexer.start(), lexer.end(), -1));
            } else if (bare) {
                add(lexer, Integer.toString(++anonymous));
            } else if (style == ':' || (token == Token.MARKER && !namedOnly)) {
                named = true;
                add(lexer, text.substring(lexer.start() + 1, lexer.end()));
            }
        }
        if (named && anonymous > 0) {
            throw new IllegalArgumentException(
                    "The statement mixes ? with named or numbered markers. For a literal question mark write ??");
        }
    }

    private void add(Lexer lexer, String name) {
        Integer slot = slots.putIfAbsent(name, names.size());
        markers.add(new Marker(lexer.start(), lexer.end(), slot == null ? names.size() : slot));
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
            // In "limit?" a named marker would become the end of a label.
            if (each.slot() >= 0
                    && syntax.has(Syntax.Rule.LABELS)
                    && each.start() > 0
                    && !Character.isWhitespace(text.charAt(each.start() - 1))) {
                rendered.append(' ');
            }
            rendered.append(each.slot() < 0 ? questionMark : marker.apply(each.slot()));
            copied = each.end();
            // In "limit ?offset ?" a name would run into the next word.
            if (each.slot() >= 0 && copied < text.length() && Character.isLetterOrDigit(text.charAt(copied))) {
                rendered.append(' ');
            }
        }
        return rendered.append(text, copied, text.length()).toString();
    }
}
