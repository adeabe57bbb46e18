package io.sluice.r2dbc;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.Columns;
import io.sluice.protocol.Diagnostic;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Puts what a statement's replies bring into results, and hands each to its outlet once it has something to show. It is touched only on the event loop. */
final class ResultAssembly {
    /** An error whose result nobody has seen carries this many of the warnings before it. */
    private static final int WARNINGS_ON_ERROR = 100;

    private final Link link;
    private final ResultOutlet outlet;
    private final ResultBuffer.Source source;
    /** The result that has begun and not ended. */
    private @Nullable ResultBuffer current;

    ResultAssembly(Link link, ResultOutlet outlet, ResultBuffer.Source source) {
        this.link = link;
        this.outlet = outlet;
        this.source = source;
    }

    boolean isCurrent(ResultBuffer result) {
        return result.equals(current);
    }

    void beginRows(Columns columns) {
        ResultBuffer result = open();
        result.describe(columns);
        outlet.offer(result);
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
        if (result.hasSubscriber() || result.bytes() < Math.min(2 * ReadAhead.BYTES, link.maxBufferSize / 2)) {
            result.add(new Segments.Warning(warning));
        }
        if (result.bytes() >= Math.min(ReadAhead.BYTES, link.maxBufferSize) / 2) {
            outlet.offer(result);
        }
    }

    void endResult() {
        ResultBuffer result = open();
        current = null;
        result.complete();
        outlet.offer(result);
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
        result.whenDetached(isCut -> outlet.end(isCut ? failure : null));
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
        outlet.end(heard ? null : failure);
    }

    private static boolean isRead(ResultBuffer result) {
        return result.hasSubscriber() && !result.isCancelled();
    }

    /** The bytes that have arrived and that no subscriber has taken. */
    long unreadBytes() {
        return outlet.heldBytes() + (current == null || outlet.holds(current) ? 0 : current.bytes());
    }

    /** The statement's subscriber waits for the end without reading the result, as {@code execute().then()} does. */
    boolean isIgnored() {
        return current != null
                && !current.hasSubscriber()
                && !outlet.isCancelled()
                && !outlet.holds(current)
                && link.openResults.isEmpty();
    }

    /** Makes way for a rollback or a close. */
    void abandonStalled() {
        if (outlet.heldBytes() >= ReadAhead.BYTES) {
            outlet.abort(GivingUp.forRollbackOrClose());
        }
        if (current != null && !current.isCancelled() && !current.hasDemand()) {
            current.abandon(GivingUp.forRollbackOrClose());
        }
    }

    /** Gives up a result that nobody is coming for: it is ignored, or a cancel crossed it on its way. Returns whether there was one. */
    boolean abandonUnclaimed() {
        if (current == null || current.hasSubscriber() || !(isIgnored() || outlet.wasCancelledFromOutside())) {
            return false;
        }
        R2dbcException failure = GivingUp.onIgnoredResult(link);
        current.abandon(failure);
        outlet.abort(failure);
        return true;
    }

    private ResultBuffer open() {
        if (current == null) {
            current = new ResultBuffer(link, source);
        }
        return current;
    }
}
