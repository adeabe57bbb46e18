package io.sluice.protocol;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.sql.Syntax;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/**
 * What a client must know of its session, and SQL can change.
 *
 * @param isolation the level in force, or null if it is none of the standard ones
 * @param zone the zone of times that have no offset, or null if Java has no name for it
 */
public record SessionFacts(
        Syntax syntax,
        @Nullable IsolationLevel isolation,
        @Nullable ZoneId zone) {}
