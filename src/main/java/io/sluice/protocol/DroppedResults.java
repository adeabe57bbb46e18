package io.sluice.protocol;

import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import reactor.core.publisher.Mono;

/** The sink of a statement that a protocol runs for its own purposes. A subclass keeps what it needs. */
public class DroppedResults implements ResultSink {
    public static final ResultSink SINK = new DroppedResults();

    protected DroppedResults() {}

    @Override
    public void beginRows(Columns columns) {}

    @Override
    public boolean wantsRows() {
        return false;
    }

    @Override
    public void rows(RowRun run) {}

    @Override
    public Mono<Boolean> wantsNextPage() {
        return Mono.just(wantsRows());
    }

    @Override
    public void updateCount(long count) {}

    @Override
    public void outParameters(RowRun values) {}

    @Override
    public void warning(Diagnostic warning) {}

    @Override
    public void endResult() {}

    @Override
    public boolean mayStartMore() {
        return true;
    }

    @Override
    public void cancelConfirmed(boolean onlyRows) {}
}
