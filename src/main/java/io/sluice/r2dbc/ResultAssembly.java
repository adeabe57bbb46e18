package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.row.Columns;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Puts what a statement's replies bring into results, and hands each to the statement's subscriber once it has something to show. It is touched only on the event loop. */
final class ResultAssembly {
    /** An error whose result nobody has seen carries this many of the warnings before it. */
    private static final int WARNINGS_ON_ERROR = 100;

    private final ConnectionContext connection;
    private final ResultsSubscription subscription;
    private final ResultBuffer.Source source;
    /** The result that has begun and not ended. */
    private @Nullable ResultBuffer current;

    ResultAssembly(ConnectionContext connection, ResultsSubscription subscription, ResultBuffer.Source source) {
        this.connection = connection;
        this.subscription = subscription;
        this.source = source;
    }

    boolean isCurrent(ResultBuffer result) {
        return result.equals(current);
    }

    void beginRows(Columns columns) {
        ResultBuffer result = open();
        result.describe(columns);
        subscription.offer(result);
    }

    boolean hasRows() {
        return current != null && current.columns() != null;
    }

    boolean wantsRows() {
        return current != null && !current.isCancelled();
    }

    void add(Object runOrSegment) {
        open().add(runOrSegment);
    }

    /**
     * Warnings wait in their result until it has something else to show, since {@code Mono.from(execute())} takes a result for success.
     * Only a flood hands the result out early. If nobody reads it then, further warnings are dropped rather than stall the statement.
     */
    void warn(Diagnostic warning) {
        ResultBuffer result = open();
        if (result.hasSubscriber() || result.bytes() < Math.min(2 * ReadAhead.BYTES, connection.maxBufferSize / 2)) {
            result.add(new Segments.Warning(warning));
        }
        if (result.bytes() >= Math.min(ReadAhead.BYTES, connection.maxBufferSize) / 2) {
            subscription.offer(result);
        }
    }

    void endResult() {
        ResultBuffer result = open();
        current = null;
        result.complete();
        subscription.offer(result);
    }

    /** A failure goes to the open result, after its rows. It goes to the statement's subscriber if nobody is reading one. */
    void fail(Throwable failure) {
        end(failure, ResultBuffer::fail);
    }

    /** As {@link #fail}, but the failure goes before the rows that have not been read. */
    void abort(Throwable failure) {
        end(failure, ResultBuffer::abort);
    }

    /** As {@link #fail}, where later statements were skipped. Somebody must learn that even if the rows are cancelled before their error. */
    void failSkippingOthers(Throwable failure) {
        ResultBuffer result = current;
        if (result == null || !isRead(result)) {
            fail(failure);
            return;
        }
        current = null;
        result.whenDetached(isCut -> subscription.end(isCut ? failure : null));
        result.fail(failure);
    }

    private void end(Throwable failure, BiConsumer<ResultBuffer, Throwable> ending) {
        ResultBuffer result = current;
        current = null;
        boolean heard = result != null && isRead(result);
        if (result != null && !result.hasSubscriber()) {
            result.warnings().limit(WARNINGS_ON_ERROR).forEach(warning -> failure.addSuppressed(warning.exception()));
        }
        if (result != null) {
            ending.accept(result, failure);
        }
        subscription.end(heard ? null : failure);
    }

    private static boolean isRead(ResultBuffer result) {
        return result.hasSubscriber() && !result.isCancelled();
    }

    /** The bytes that have arrived and that no subscriber has taken. */
    long unreadBytes() {
        return subscription.heldBytes() + (current == null || subscription.holds(current) ? 0 : current.bytes());
    }

    /** The statement's subscriber waits for the end without reading the result, as {@code execute().then()} does. */
    boolean isIgnored() {
        return current != null
                && !current.hasSubscriber()
                && !subscription.isCancelled()
                && !subscription.holds(current)
                && connection.openResults.isEmpty();
    }

    /** Makes way for a rollback or a close. A result that has had only a few warnings is not stalled: nobody has been offered it. */
    void abandonStalled() {
        if (subscription.heldBytes() >= ReadAhead.BYTES) {
            subscription.abort(StatementErrors.forRollbackOrClose());
        }
        if (current != null && !current.isCancelled() && !current.hasDemand() && subscription.wasOffered(current)) {
            current.abandon(StatementErrors.forRollbackOrClose());
        }
    }

    /** Gives up a result that nobody is coming for: it is ignored, or a cancel crossed it on its way. Returns whether there was one. */
    boolean abandonUnclaimed() {
        if (current == null || current.hasSubscriber() || !(isIgnored() || subscription.wasCancelledFromOutside())) {
            return false;
        }
        R2dbcException failure = StatementErrors.onIgnoredResult(connection);
        current.abandon(failure);
        subscription.abort(failure);
        return true;
    }

    private ResultBuffer open() {
        if (current == null) {
            current = new ResultBuffer(connection, source);
        }
        return current;
    }
}
