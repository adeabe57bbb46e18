package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTimeoutException;
import java.time.Duration;

/** What the engine tells a subscriber when it gives up on a statement or its rows. */
final class AbandonmentErrors {
    private AbandonmentErrors() {}

    static R2dbcException afterTimeout(ConnectionContext connection, Duration timeout, String sql) {
        String late = " after statementTimeout (" + timeout + ")";
        return new R2dbcTimeoutException(
                connection.session.canInterrupt()
                        ? "The statement was cancelled" + late
                        : "The statement was given up" + late
                                + ". The server cannot stop it, so it may still take effect",
                "HYT00",
                0,
                sql,
                null);
    }

    static R2dbcException forRollbackOrClose() {
        return new R2dbcNonTransientResourceException(
                "The result was cancelled: nobody was reading it, and a rollback or close waited behind it", "HY008");
    }

    static R2dbcException onIgnoredResult(ConnectionContext connection) {
        return new R2dbcNonTransientResourceException(
                "The statement was cancelled: it returned " + unread(connection), "HY008");
    }

    static R2dbcException behindStalledResult(ConnectionContext connection) {
        return new R2dbcNonTransientResourceException(
                "The statement was not run: it waited behind " + unread(connection)
                        + ". Collect those rows first, or use a second connection for statements inside flatMap",
                "HY010");
    }

    private static String unread(ConnectionContext connection) {
        return "a result on this connection that nobody has read for " + connection.stallTimeout
                + " and that has filled maxBufferSize (" + connection.maxBufferSize + " bytes)";
    }
}
