package io.sluice.sql;

import io.sluice.sql.Syntax.Rule;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Knows the lines of a script that are meant for psql, SQL*Plus or mysql. They can stand only where a statement would start. */
final class ToolLines {
    /** @param isHarmless whether it only shapes what the tool prints */
    record Line(String name, int end, boolean isHarmless) {}

    private static final String TO_LINE_END = "[^\\n]*";

    /** Free text follows these, with any quotes and semicolons. */
    private static final Pattern REMARK = pattern("(?:" + names("REM[ARK] PRO[MPT]") + ")(?!:)" + TO_LINE_END
            + "|\\\\(?:(?:un)?restrict|echo|timing|pset|set ON_ERROR_STOP|encoding UTF-?8)\\b" + TO_LINE_END);

    private static final Pattern EXIT = pattern("(?:exit|quit)\\b(?:[ \\t]+(?:success|commit|0))*;?");

    /** No database takes these as SQL. */
    private static final Pattern OUTPUT = pattern("(?:"
            + names(
                    "SPO[OL] COL[UMN] CL[EAR] BRE[AK] COMP[UTE] TTI[TLE] BTI[TLE] REPH[EADER] REPF[OOTER] TIMI[NG] PAU[SE]")
            + ")(?!:)|whenever[ \\t]+\\w+[ \\t]+exit\\b|set[ \\t]+(?:(?:time|pause)[ \\t]+o(?:n|ff)\\b|(?:"
            + names("""
                    APPI[NFO] ARRAY[SIZE] AUTOP[RINT] COLINVI[SIBLE] COLSEP CON[CAT] COPYTYPECHECK DEF[INE] DESCRIBE ECHO \
                    EDITF[ILE] EMB[EDDED] ERRORDETAILS FEED[BACK] FLU[SH] HEA[DING] HEADS[EP] HIST[ORY] JSONPRINT LIN[ESIZE] \
                    LOBOF[FSET] LOBPREF[ETCH] LONG LONGC[HUNKSIZE] MARK[UP] NEWP[AGE] NULL NUMF[ORMAT] NUM[WIDTH] PAGES[IZE] \
                    RECSEP RECSEPCHAR ROWLIMIT ROWPREF[ETCH] SCAN SECUREDCOL SERVEROUT[PUT] SHIFT[INOUT] SHOW[MODE] SPACE \
                    SQLBL[ANKLINES] SQLCO[NTINUE] SQLFORMAT SQLN[UMBER] SQLP[ROMPT] STATEMENTC[ACHE] SUF[FIX] TAB TERM[OUT] \
                    TIMI[NG] TRIM[OUT] TRIMS[POOL] TRU[NCATE] UND[ERLINE] VER[IFY] WRA[P] XMLF[ORMAT] \
                    COPYC[OMMIT] ESCCHAR FLAGGER SQLPLUSCOMPAT[IBILITY] SQLPRE[FIX] XMLOPT[IMIZATIONCHECK]""")
            + ")[ \\t]+(?!to\\b|:?=[ \\t]*\\S)(?=\\S))");

    /** Elsewhere these are SQL. */
    private static final Pattern ORACLE_OUTPUT = pattern(names("SHO[W] DESC[RIBE] PRI[NT] LIST ATTR[IBUTE]"));

    private static final Pattern ERRORS = pattern("sho(?:w)?[ \\t]+(?:" + names("ERR[ORS]") + ")");

    private static final String CHANGING_SETTINGS = "(?:" + names("ESC[APE] AUTOT[RACE] CMDS[EP] ERRORL[OGGING]")
            + ")[ \\t]+(?!off\\b|to\\b|=)\\S|(?:"
            + names("SQLT[ERMINATOR] BLO[CKTERMINATOR] SQLC[ASE] EXITC[OMMIT] INSTANCE")
            + ")[ \\t]+(?!to\\b|=)\\S";
    private static final Pattern SWITCHED_OFF =
            pattern("set[ \\t]+(?:" + names("ESC[APE] AUTOT[RACE] CMDS[EP] ERRORL[OGGING]") + ")[ \\t]+off\\b");

    /** What makes a line that shapes output also change what runs. */
    private static final Pattern CHANGING_CLAUSE = pattern("(?s)^set\\b.*\\b(?:" + names("AUTO[COMMIT]") + "|"
            + CHANGING_SETTINGS + ")|^col.*\\b" + names("NEW_V[ALUE] OLD_V[ALUE]") + "|;[ \\t]*(?!--)[^\\s;]");

    private static final Pattern REFUSED =
            pattern("\\\\\\w*|@@?(?=[ \\t]*[\\w./?&$%~\"'])(?!\\w+[ \\t]*:?=)|(?:exit|quit)\\b|(?:"
                    + names("CONN[ECT] DELIMITER WHENEVER DEF[INE] UNDEF[INE] SOURCE ACC[EPT] VAR[IABLE] HO[ST]")
                    + ")(?=[ \\t]+[^\\s:=(])|set[ \\t]+(?=" + CHANGING_SETTINGS + ")\\w+");

    private static final Pattern ORACLE_REFUSED = pattern("!|set[ \\t]+(?:" + names("AUTO[COMMIT]") + ")|"
            + names("EXEC[UTE] DISC[ONNECT] PASSW[ORD] STARTUP SHUTDOWN RECOVER GET RUN SAVE STORE HO[ST] DEF[INE]")
            + "|(?:" + names("STA[RT]")
            + ")(?![ \\t]+transaction\\b)");

    /** A hyphen at its end continues a command on the next line. It may also be a setting's value, so it never swallows a statement. */
    private static final Pattern COMMAND_END = pattern(
            "(?<![ \\t]-|[ \\t]-\\r)\\n|\\z"
                    + "|\\n(?=\\s*(?:select|insert|update|delete|merge|with|create|alter|drop|truncate|grant|revoke|comment|begin|declare|call|commit|rollback|set)\\b)");

    private static final Pattern QUOTED = Pattern.compile("'[^'\\n]*'|\"[^\"\\n]*\"");

    private ToolLines() {}

    /** The tool's line that starts at this index, if there is one. */
    static @Nullable Line at(String text, int start, Syntax syntax) {
        if (start == text.length() || !startsLine(text, start)) {
            return null;
        }
        Matcher found = REMARK.matcher(text).region(start, text.length());
        if (found.lookingAt()
                || (found.usePattern(EXIT).lookingAt()
                        && SqlText.nextToken(text, found.end(), syntax) == text.length())) {
            return new Line(found.group(), found.end(), true);
        }
        boolean isOracle = syntax.has(Rule.BLOCKS);
        if (found.usePattern(OUTPUT).lookingAt()
                || found.usePattern(SWITCHED_OFF).lookingAt()
                || (!syntax.has(Rule.MYSQL_COMMENTS) && found.usePattern(ERRORS).lookingAt())
                || (syntax.equals(Syntax.ORACLE)
                        && found.usePattern(ORACLE_OUTPUT).lookingAt())) {
            return command(text, start);
        }
        return found.usePattern(REFUSED).lookingAt()
                        || (isOracle && found.usePattern(ORACLE_REFUSED).lookingAt())
                ? new Line(found.group(), found.end(), false)
                : null;
    }

    private static Line command(String text, int start) {
        Matcher lineEnd = COMMAND_END.matcher(text);
        int end = lineEnd.find(start) ? lineEnd.start() : text.length();
        String line = QUOTED.matcher(text.substring(start, end)).replaceAll("''");
        return new Line(line.strip(), end, !CHANGING_CLAUSE.matcher(line).find());
    }

    private static boolean startsLine(String text, int index) {
        int before = index - 1;
        while (before >= 0 && (text.charAt(before) == ' ' || text.charAt(before) == '\t')) {
            before--;
        }
        return before < 0 || text.charAt(before) == '\n';
    }

    /** The names are written as in SQL*Plus's manual, with the letters that may be left out in brackets. */
    private static String names(String names) {
        StringJoiner spellings = new StringJoiner("|", "(?:", ")\\b");
        for (String name : names.split(" ", -1)) {
            String whole = name.replaceAll("[\\[\\]]", "");
            for (int length = name.contains("[") ? name.indexOf('[') : name.length();
                    length <= whole.length();
                    length++) {
                spellings.add(whole.substring(0, length));
            }
        }
        return spellings.toString();
    }

    private static Pattern pattern(String expression) {
        return Pattern.compile(expression, Pattern.CASE_INSENSITIVE);
    }
}
