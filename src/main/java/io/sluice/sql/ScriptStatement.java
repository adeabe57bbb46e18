package io.sluice.sql;

/** One statement of a script, and the line on which it starts. */
public record ScriptStatement(String sql, int line) {}
