package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTimeoutException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What the engine itself tells a subscriber. It says that a write did not run only if it was never sent, or the server has said so.
 * Otherwise the outcome is unknown, and the error is not transient, since a retry could write twice.
 */
final class StatementErrors {
    private static final String UNKNOWN_OUTCOME = "40003";

    private StatementErrors() {}

    static R2dbcException cancelledAfter(Duration timeout, String sql) {
        return new R2dbcTimeoutException(
                "The statement was cancelled after statementTimeout (" + timeout + ")", "HYT00", 0, sql, null);
    }

    /** For a timeout whose cancel the server has not confirmed. */
    static R2dbcException givenUpAfter(Duration timeout, String sql, boolean onlyReads) {
        String what = " was given up after statementTimeout (" + timeout + ")";
        return onlyReads
                ? new R2dbcTimeoutException("The query" + what, "HYT00", 0, sql, null)
                : unknown("It" + what + ", and the server has not undone it", sql, null);
    }

    /** Whether the failure says only that the way to the database broke. */
    static boolean isLostConnection(Throwable failure) {
        return failure instanceof R2dbcNonTransientResourceException lost
                && lost.getSqlState() != null
                && lost.getSqlState().startsWith("08")
                && !lost.getSqlState().equals("08007")
                && !lost.getSqlState().equals("08P01");
    }

    static R2dbcException unknownAfter(Throwable lostConnection, String sql) {
        return unknown(String.valueOf(lostConnection.getMessage()), sql, lostConnection);
    }

    private static R2dbcException unknown(String why, String sql, @Nullable Throwable cause) {
        return new R2dbcNonTransientResourceException(
                "The outcome of the statement is unknown, so it may have taken effect. " + why,
                UNKNOWN_OUTCOME,
                cause instanceof R2dbcException lost ? lost.getErrorCode() : 0,
                sql,
                cause);
    }

    static R2dbcException unknownCommit(Throwable failure) {
        return new R2dbcNonTransientResourceException(
                "The outcome of the commit is unknown: it was sent and not confirmed. " + failure.getMessage(),
                "08007",
                0,
                failure);
    }

    static R2dbcException forRollbackOrClose() {
        return new R2dbcNonTransientResourceException(
                "The result was cancelled: nobody was reading it, and a rollback or close waited behind it", "HY008");
    }

    static R2dbcException onIgnoredResult(ConnectionContext connection) {
        return new R2dbcNonTransientResourceException(
                "The statement has run, and its rows were dropped: it returned " + unread(connection), "HY008");
    }

    static R2dbcException notRunBehindStall(ConnectionContext connection) {
        return new R2dbcNonTransientResourceException(
                "The statement was not run: it " + waitedBehind(connection), "HY010");
    }

    static R2dbcException unknownBehindStall(ConnectionContext connection, String sql) {
        return unknown("It was sent, and its reply " + waitedBehind(connection), sql, null);
    }

    private static String waitedBehind(ConnectionContext connection) {
        return "waited behind " + unread(connection)
                + ". Collect those rows first, or use a second connection for statements inside flatMap";
    }

    private static String unread(ConnectionContext connection) {
        return "a result on this connection that nobody has read for " + connection.stallTimeout
                + " and that has filled maxBufferSize (" + connection.maxBufferSize + " bytes)";
    }
}
