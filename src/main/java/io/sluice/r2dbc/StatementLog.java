package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Request;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import reactor.util.Logger;
import reactor.util.Loggers;

/** The log {@code io.sluice.statements}. It never has a bound value, a literal, or a server's message, which may quote either. */
final class StatementLog {
    private static final Logger LOG = Loggers.getLogger("io.sluice.statements");

    private StatementLog() {}

    /** Reads the clock only if the time will be logged. */
    static long now() {
        return LOG.isDebugEnabled() ? System.nanoTime() : 0;
    }

    static void ended(
            Request request, Syntax syntax, long startedAt, long rows, boolean cancelled, @Nullable Throwable failure) {
        if (startedAt != 0) {
            String outcome = cancelled ? "cancelled" : failure == null ? "done" : "failed with " + describe(failure);
            LOG.debug(String.format(
                    Locale.ROOT,
                    "%s in %.1f ms, %d rows, %d binding sets: %s",
                    outcome,
                    (System.nanoTime() - startedAt) / 1e6,
                    rows,
                    request.bindings().size(),
                    SqlText.withoutValues(request.sql().text(), syntax)));
        }
    }

    /** A failure whose subscriber had cancelled. */
    static void unheard(String what, Throwable failure) {
        if (LOG.isDebugEnabled()) {
            LOG.debug("After its subscriber had left, {} failed with {}", what, describe(failure));
        }
    }

    private static String describe(Throwable failure) {
        return failure.getClass().getSimpleName()
                + (failure instanceof R2dbcException refusal
                        ? " " + refusal.getSqlState() + "/" + refusal.getErrorCode()
                        : "");
    }
}
