package io.sluice.r2dbc;

import io.r2dbc.spi.Connection;
import io.sluice.protocol.Wrappers;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import org.jspecify.annotations.Nullable;

/** A connection that can find a statement's markers by the rules of its own database. */
public interface SqlParser {
    /** Any thread may call it. */
    Syntax syntax();

    /** Any thread may call it. */
    ParsedSql parse(String sql);

    /** Finds the parser behind any pool or proxy. Another driver's connection has none. */
    static @Nullable SqlParser of(Connection connection) {
        return Wrappers.find(connection, SqlParser.class);
    }
}
