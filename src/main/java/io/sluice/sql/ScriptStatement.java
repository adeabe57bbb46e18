package io.sluice.sql;

import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.List;

/** One statement of a script, and the line on which it starts. */
public record ScriptStatement(String sql, int line) {
    /** Splits the script as {@link SqlText#statements} does. */
    public static List<ScriptStatement> allOf(String script, Syntax syntax) {
        List<ScriptStatement> statements = new ArrayList<>();
        int position = 0;
        int counted = 0;
        int line = 1;
        for (String statement : SqlText.statements(script, syntax)) {
            int start = script.indexOf(statement, position);
            int firstToken = start + SqlText.start(statement, syntax);
            line += lineBreaks(script, counted, firstToken);
            counted = firstToken;
            position = start + statement.length();
            statements.add(new ScriptStatement(statement, line));
        }
        return statements;
    }

    public static int lineBreaks(String text, int from, int to) {
        return (int) CharBuffer.wrap(text, from, to)
                .chars()
                .filter(character -> character == '\n')
                .count();
    }
}
