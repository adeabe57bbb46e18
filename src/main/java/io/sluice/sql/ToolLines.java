package io.sluice.sql;

import io.sluice.sql.Lexer.Token;
import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The lines of a script that are meant for psql, SQL*Plus or mysql. They can stand only where a statement would start. */
public final class ToolLines {
    private static final Pattern HARMLESS = Pattern.compile(
            "(?i)(?:\\\\(?:(?:un)?restrict|echo|timing|pset|set ON_ERROR_STOP|encoding UTF-?8)|(?:rem|remark|prompt|spool)(?![ \\t]*[:=(.])|show errors|whenever \\w+ exit|set (?:echo|define|serveroutput|verify|feedback|termout|heading|pagesize|linesize) +\\w+(?: size \\w+)?(?=;?[ \\t]*(?:\\n|\\z)))\\b[^\\n]*|(?:exit|quit);?\\s*\\z");
    private static final Pattern REFUSED = Pattern.compile(
            "(?i)\\\\\\w*|@@?(?=[\\w./]+\\s*(?:\\n|\\z))|(?:conn|connect|delimiter|whenever|define|source)(?= +[^\\s:=(])");

    private ToolLines() {}

    /** The script with spaces for the lines that can be passed over. For any other such line, the function makes the exception from its place and name. */
    public static String blank(String script, Syntax syntax, BiFunction<Integer, String, RuntimeException> refusal) {
        char[] text = script.toCharArray();
        Lexer lexer = new Lexer(script, syntax);
        Matcher harmless = HARMLESS.matcher(script);
        Matcher refused = REFUSED.matcher(script);
        boolean betweenStatements = true;
        for (Token token = lexer.next(); token != Token.END; token = lexer.next()) {
            int start = lexer.start();
            boolean mayBeOne = betweenStatements && startsLine(script, start);
            if (mayBeOne && harmless.region(start, text.length).lookingAt()) {
                Arrays.fill(text, start, harmless.end(), ' ');
                lexer.skipTo(harmless.end());
            } else if (mayBeOne && refused.region(start, text.length).lookingAt()) {
                throw refusal.apply(start, refused.group());
            } else {
                betweenStatements = token == Token.SEMICOLON || (text[start] == '/' && startsLine(script, start));
            }
        }
        return new String(text);
    }

    private static boolean startsLine(String script, int index) {
        int before = index - 1;
        while (before >= 0 && (script.charAt(before) == ' ' || script.charAt(before) == '\t')) {
            before--;
        }
        return before < 0 || script.charAt(before) == '\n';
    }
}
