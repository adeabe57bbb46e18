package io.sluice.sql;

import io.sluice.config.SqlDialect;
import java.util.EnumSet;
import java.util.Set;

/** Which quotes and comments a language has, beyond {@code 'text'} and {@code "name"}. */
public record Syntax(Set<Rule> rules) {
    public static final Syntax STANDARD = of(Rule.SQL_COMMENTS);
    public static final Syntax ORACLE = of(Rule.SQL_COMMENTS, Rule.Q_QUOTES, Rule.BLOCKS);
    public static final Syntax H2 = of(
            Rule.SQL_COMMENTS,
            Rule.NESTED_COMMENTS,
            Rule.SLASH_COMMENTS,
            Rule.DOLLAR_QUOTES,
            Rule.BACKTICKS,
            Rule.Q_QUOTES,
            Rule.BLOCKS);
    public static final Syntax POSTGRESQL =
            of(Rule.SQL_COMMENTS, Rule.NESTED_COMMENTS, Rule.DOLLAR_QUOTES, Rule.E_STRINGS);

    /** For a server of which we only assume that it is Oracle. None of these forms is valid there with another meaning. */
    public static final Syntax ASSUMED_ORACLE =
            of(Rule.SQL_COMMENTS, Rule.Q_QUOTES, Rule.BLOCKS, Rule.DOLLAR_QUOTES, Rule.E_STRINGS);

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
        BLOCKS
    }

    public static Syntax of(Rule first, Rule... rest) {
        return new Syntax(EnumSet.of(first, rest));
    }

    public static Syntax of(SqlDialect dialect) {
        return switch (dialect) {
            case ORACLE -> ORACLE;
            case H2 -> H2;
            case POSTGRESQL -> POSTGRESQL;
        };
    }

    boolean has(Rule rule) {
        return rules.contains(rule);
    }
}
