package io.sluice.bridge.session;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.monitor.Monitor;
import io.sluice.bridge.monitor.SessionActivity;
import io.sluice.bridge.monitor.TargetActivity;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import java.time.Duration;

/** Tells the monitor and the log what one session does. Its worker calls it, unless a method says otherwise. */
final class Reporting {
    private static final int LONGEST_LOGGED = 2000;

    final SessionActivity activity;
    private final Monitor monitor;
    private final ReplyWriter reply;
    private final Duration slowStatement;
    private final Duration idleInTransaction;
    private long replyBytes;
    private long wireBytes;

    Reporting(
            Monitor monitor,
            SessionActivity activity,
            ReplyWriter reply,
            Duration slowStatement,
            Duration idleInTransaction) {
        this.monitor = monitor;
        this.activity = activity;
        this.reply = reply;
        this.slowStatement = slowStatement;
        this.idleInTransaction = idleInTransaction;
    }

    void statementEnded(String sql, Syntax syntax, TargetActivity.Outcome outcome) {
        long nanos = activity.statementEnded(outcome);
        if (!slowStatement.isZero() && nanos >= slowStatement.toNanos()) {
            String text = SqlText.withoutValues(sql, syntax);
            BridgeLog.warn("Slow statement, " + nanos / 1_000_000 + " ms on " + activity.targetName() + ": "
                    + text.substring(0, Math.min(text.length(), LONGEST_LOGGED)));
        }
    }

    void countBytes() {
        activity.target().replyBytes.add(reply.bytesSent() - replyBytes);
        activity.target().wireBytes.add(reply.bytesOnWire() - wireBytes);
        replyBytes = reply.bytesSent();
        wireBytes = reply.bytesOnWire();
    }

    /** Any thread may ask. */
    boolean hasIdledTooLong() {
        return !idleInTransaction.isZero() && activity.isIdleInTransactionFor(idleInTransaction);
    }

    void close() {
        monitor.closed(activity);
    }
}
