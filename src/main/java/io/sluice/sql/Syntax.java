package io.sluice.sql;

import io.sluice.config.SqlDialect;
import java.util.EnumSet;
import java.util.Set;

/** Which quotes, comments and markers a language has, beyond {@code 'text'} and {@code "name"}. */
public record Syntax(Set<Rule> rules) {
    public static final Syntax STANDARD = of(Rule.SQL_COMMENTS, Rule.COMPOUND_STATEMENTS);
    public static final Syntax ORACLE = of(Rule.SQL_COMMENTS, Rule.Q_QUOTES, Rule.BLOCKS);
    public static final Syntax H2 = of(
            Rule.SQL_COMMENTS,
            Rule.NESTED_COMMENTS,
            Rule.SLASH_COMMENTS,
            Rule.DOLLAR_QUOTES,
            Rule.BACKTICKS,
            Rule.Q_QUOTES,
            Rule.NUMBERED_QUESTION_MARKS);
    public static final Syntax POSTGRESQL =
            of(Rule.SQL_COMMENTS, Rule.NESTED_COMMENTS, Rule.DOLLAR_QUOTES, Rule.E_STRINGS);
    public static final Syntax MYSQL = of(
            Rule.SQL_COMMENTS,
            Rule.MYSQL_COMMENTS,
            Rule.BACKTICKS,
            Rule.BACKSLASH_ESCAPES,
            Rule.DOUBLE_QUOTED_STRINGS,
            Rule.COMPOUND_STATEMENTS,
            Rule.LABELS);
    public static final Syntax SQLITE = of(
            Rule.SQL_COMMENTS,
            Rule.BACKTICKS,
            Rule.BRACKET_NAMES,
            Rule.NUMBERED_QUESTION_MARKS,
            Rule.DOLLAR_MARKERS,
            Rule.AT_MARKERS);
    public static final Syntax DUCKDB = of(
            Rule.SQL_COMMENTS,
            Rule.NESTED_COMMENTS,
            Rule.DOLLAR_QUOTES,
            Rule.E_STRINGS,
            Rule.NUMBERED_QUESTION_MARKS,
            Rule.DOLLAR_MARKERS,
            Rule.LABELS);

    /** For a server of which we only assume that it is Oracle. None of these forms is valid there with another meaning. */
    public static final Syntax ASSUMED_ORACLE =
            of(Rule.SQL_COMMENTS, Rule.Q_QUOTES, Rule.BLOCKS, Rule.DOLLAR_QUOTES, Rule.E_STRINGS);

    /** A rule's position is its bit on the wire, so new ones go at the end. */
    public enum Rule {
        SQL_COMMENTS,
        NESTED_COMMENTS,
        SLASH_COMMENTS,
        Q_QUOTES,
        DOLLAR_QUOTES,
        E_STRINGS,
        BACKTICKS,
        BRACKET_NAMES,
        /** Both quotes make a string, a backslash escapes, and {@code $name} is a marker. */
        MQL,
        /** A text that starts with BEGIN or DECLARE is one statement, whatever semicolons it has. */
        BLOCKS,
        /** A backslash in a string escapes the next character. */
        BACKSLASH_ESCAPES,
        DOUBLE_QUOTED_STRINGS,
        /** {@code #} starts a comment, {@code --} does so only before a space, and a comment that starts with {@code !} is code. */
        MYSQL_COMMENTS,
        /** Routines and blocks nest BEGIN, IF and loops, each of which closes with END. */
        COMPOUND_STATEMENTS,
        /** A colon directly after a name ends a label or a key, and starts no marker. */
        LABELS,
        /** {@code ?1} is a marker. */
        NUMBERED_QUESTION_MARKS,
        /** {@code $name} is a marker. */
        DOLLAR_MARKERS,
        /** An at sign before a name makes a marker. */
        AT_MARKERS
    }

    public static Syntax of(Rule first, Rule... rest) {
        return new Syntax(EnumSet.of(first, rest));
    }

    /** The rules with which the database starts. A session may change them. */
    public static Syntax of(SqlDialect dialect) {
        return switch (dialect) {
            case ORACLE -> ORACLE;
            case H2 -> H2;
            case POSTGRESQL -> POSTGRESQL;
            case MARIADB, MYSQL -> MYSQL;
            case SQLITE -> SQLITE;
            case DUCKDB -> DUCKDB;
            case STANDARD -> STANDARD;
        };
    }

    /** Rules that a later release has added are passed over. */
    public static Syntax ofBits(int bits) {
        Set<Rule> rules = EnumSet.allOf(Rule.class);
        rules.removeIf(rule -> (bits & bit(rule)) == 0);
        return new Syntax(rules);
    }

    public int bits() {
        return rules.stream().mapToInt(Syntax::bit).sum();
    }

    public Syntax with(Rule rule) {
        return ofBits(bits() | bit(rule));
    }

    public Syntax without(Rule rule) {
        return ofBits(bits() & ~bit(rule));
    }

    public boolean has(Rule rule) {
        return rules.contains(rule);
    }

    @SuppressWarnings("EnumOrdinal") // A test pins the bits.
    private static int bit(Rule rule) {
        return 1 << rule.ordinal();
    }
}
