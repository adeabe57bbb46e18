package io.sluice.client;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.sluice.config.SqlDialect;
import io.sluice.protocol.DriverMetadata;
import io.sluice.r2dbc.SqlParser;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A statement of the client, whose markers are found by the rules of the connection that runs it. */
public final class StatementText {
    /** Databases disagree on whether these start a quote, a comment or a marker. */
    private static final Pattern DISPUTED = Pattern.compile("[\\\\#`\\[@]|\\$\\D|--|/[*/]|\\?\\d|[\\w\"]:");

    private final String text;
    private final ConnectionFactoryMetadata metadata;
    private final @Nullable SqlTemplate certain;

    public StatementText(String text, ConnectionFactoryMetadata metadata) {
        this.text = text;
        this.metadata = metadata;
        this.certain =
                metadata instanceof DriverMetadata && DISPUTED.matcher(text).find() ? null : assumed();
    }

    /** Tries the bindings at once if every database would find the same markers, so that a mistake shows where it was made. */
    public void check(Bindings bindings) {
        if (certain != null) {
            bindings.resolve(certain);
        }
    }

    public SqlTemplate on(Connection connection) {
        if (certain != null) {
            return certain;
        }
        SqlParser parser = SqlParser.of(connection);
        return parser == null ? assumed() : new SqlTemplate(parser.parse(text), metadata);
    }

    private SqlTemplate assumed() {
        Syntax syntax = metadata instanceof DriverMetadata driver
                ? driver.syntax()
                : SqlDialect.ofProduct(metadata.getName()).map(Syntax::of).orElse(Syntax.STANDARD);
        return new SqlTemplate(ParsedSql.parse(text, syntax), metadata);
    }
}
