package io.sluice.protocol;

import reactor.core.publisher.Mono;

/** The sink of a statement that a protocol runs for its own purposes. */
public enum DroppedResults implements ResultSink {
    SINK;

    @Override
    public void beginRows(Columns columns) {}

    @Override
    public boolean wantsRows() {
        return false;
    }

    @Override
    public void rows(RowRun run) {}

    @Override
    public void updateCount(long count) {}

    @Override
    public void outParameters(RowRun values) {}

    @Override
    public void endResult() {}

    @Override
    public boolean isStopped() {
        return false;
    }

    @Override
    public Mono<Boolean> wantsNextPage() {
        return Mono.just(false);
    }
}
