package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Request;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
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

    /** Logs a begin, a commit or a rollback when it has ended. */
    static Mono<Void> logged(String command, Mono<Void> work) {
        long startedAt = now();
        return startedAt == 0
                ? work
                : work.doOnSuccess(done -> ended(command, "done", startedAt))
                        .doOnError(failure -> ended(command, "failed with " + describe(failure), startedAt));
    }

    private static void ended(String command, String outcome, long startedAt) {
        LOG.debug(String.format(
                Locale.ROOT, "%s in %.1f ms: %s", outcome, (System.nanoTime() - startedAt) / 1e6, command));
    }

    /** A failure whose subscriber had cancelled. */
    static void unheard(String what, Throwable failure) {
        if (LOG.isDebugEnabled()) {
            LOG.debug("After its subscriber had left, {} failed with {}", what, describe(failure));
        }
    }

    private static String describe(Throwable failure) {
        return Errors.plainClassOf(failure).getSimpleName()
                + (failure instanceof R2dbcException refusal
                        ? " " + refusal.getSqlState() + "/" + refusal.getErrorCode()
                        : "");
    }
}
