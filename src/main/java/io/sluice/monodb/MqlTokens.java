package io.sluice.monodb;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** MQL, cut up as the server does it. A character that the server would pass over is a token too, unless it is a blank. */
final class MqlTokens {
    /** The indent of a token that is not the first of its line. */
    static final int WITHIN_LINE = -1;

    /** Backquotes, unusual spaces and a byte order mark are passed over with no harm. */
    private static final Pattern TOKEN = Pattern.compile("(?s)//[^\\n]*+|(?<line>\\n[ \\t\\r]*+)"
            + "|\"(?:[^\"\\\\]|\\\\.)*+\"|'(?:[^'\\\\]|\\\\.)*+'"
            + "|\\d++(?:\\.\\d++)?|\\$\\d++|\\w++|[<>!]=|[^\\s\\p{Z}\\uFEFF`]");

    private static final int TAB_WIDTH = 4;

    private record Token(String text, int indent) {}

    private final List<Token> tokens = new ArrayList<>();

    MqlTokens(String text) {
        int indent = WITHIN_LINE;
        // A string that is not closed takes the rest of the text.
        for (Matcher match = TOKEN.matcher(text); !endsInOpenString() && match.find(); ) {
            String token = match.group();
            if (match.start("line") >= 0) {
                indent = token.chars()
                        .map(blank -> blank == '\t' ? TAB_WIDTH : blank == ' ' ? 1 : 0)
                        .sum();
            } else if (!token.startsWith("//")) {
                tokens.add(new Token(token, indent));
                indent = WITHIN_LINE;
            }
        }
    }

    boolean endsInOpenString() {
        String last = text(size() - 1);
        return last.equals("'") || last.equals("\"");
    }

    int size() {
        return tokens.size();
    }

    /** Empty before the first token and after the last. */
    String text(int at) {
        return at >= 0 && at < size() ? tokens.get(at).text() : "";
    }

    /** The end of the text counts as a line that is not indented. */
    int indent(int at) {
        return at < size() ? tokens.get(at).indent() : 0;
    }
}
