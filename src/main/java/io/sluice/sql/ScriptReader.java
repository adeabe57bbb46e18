package io.sluice.sql;

import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Takes a script's statements from it one at a time, and holds little more of the text than the current one. A line with only a slash
 * ends a statement. Lines that only shape another tool's output are passed over.
 */
public final class ScriptReader {
    private static final int CHUNK = 64 << 10;

    private final Reader source;
    private final Syntax syntax;
    private final IntFunction<String> place;

    /** The part of the text that has been read, from a line's start or the end of a statement on. */
    private String window = "";

    private Splitter splitter;
    private boolean exhausted;
    private int counted;
    private int line = 1;

    /** The function says how the error about a line starts. */
    public ScriptReader(Reader source, Syntax syntax, IntFunction<String> place) {
        this.source = source;
        this.syntax = syntax;
        this.place = place;
        this.splitter = new Splitter(window, syntax, true);
    }

    public static List<ScriptStatement> allOf(String script, Syntax syntax, IntFunction<String> place) {
        ScriptReader reader = new ScriptReader(new StringReader(script), syntax, place);
        List<ScriptStatement> statements = new ArrayList<>();
        for (ScriptStatement statement = reader.next(); statement != null; statement = reader.next()) {
            statements.add(statement);
        }
        return statements;
    }

    /**
     * Returns null at the end.
     *
     * @throws IllegalArgumentException at a line for another tool that would change what runs
     */
    public @Nullable ScriptStatement next() {
        while (true) {
            int start = splitter.position();
            int firstToken = SqlText.nextToken(window, start, syntax);
            ToolLines.Line tool = ToolLines.at(window, firstToken, syntax);
            if (tool != null) {
                if (!exhausted && SqlText.nextToken(window, tool.end(), syntax) == window.length()) {
                    readOnFrom(start);
                } else if (tool.isHarmless()) {
                    splitter.skipTo(tool.end());
                } else {
                    throw new IllegalArgumentException(place.apply(lineOf(firstToken)) + tool.name()
                            + " is a command of another tool, and passing over it would change what the script does");
                }
                continue;
            }
            Piece piece = splitter.nextOrEmpty();
            if (splitter.hasReachedEnd() && !exhausted) {
                readOnFrom(start);
            } else if (!piece.lead().isEmpty()) {
                return new ScriptStatement(
                        window.substring(piece.start(), piece.end()).strip(), lineOf(firstToken));
            } else if (splitter.position() == window.length()) {
                return null;
            }
        }
    }

    private int lineOf(int index) {
        for (; counted < index; counted++) {
            line += window.charAt(counted) == '\n' ? 1 : 0;
        }
        return line;
    }

    /** The window doubles for a long statement, so that scanning it again costs no more than once over. */
    private void readOnFrom(int start) {
        // The character before it tells whether the statement starts a line.
        int kept = Math.max(0, start - 1);
        lineOf(kept);
        char[] more = new char[Math.max(CHUNK, window.length() - kept)];
        int length = fill(more);
        window = window.substring(kept) + String.valueOf(more, 0, length);
        exhausted = length < more.length;
        counted -= kept;
        splitter = new Splitter(window, syntax, true);
        splitter.skipTo(start - kept);
    }

    private int fill(char[] buffer) {
        try {
            int length = 0;
            for (int read = 0; read >= 0 && length < buffer.length; ) {
                read = source.read(buffer, length, buffer.length - length);
                length += Math.max(0, read);
            }
            return length;
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable.getMessage(), unreadable);
        }
    }
}
