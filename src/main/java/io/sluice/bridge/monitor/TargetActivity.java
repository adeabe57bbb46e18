package io.sluice.bridge.monitor;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;

/** What has happened on one target. Any thread may count here. */
public final class TargetActivity {
    public enum Outcome {
        DONE,
        FAILED,
        CANCELLED
    }

    public final LongAdder logins = new LongAdder();
    public final LongAdder refusedLogins = new LongAdder();
    public final LongAdder rows = new LongAdder();
    public final LongAdder cancels = new LongAdder();
    public final LongAdder replyBytes = new LongAdder();
    public final LongAdder wireBytes = new LongAdder();

    final String name;
    final Map<Outcome, LongAdder> statements = new EnumMap<>(Outcome.class);

    /** Takes each statement's nanoseconds. */
    volatile LongConsumer times = nanos -> {};

    private final AtomicInteger connections = new AtomicInteger();

    TargetActivity(String name) {
        this.name = name;
        Arrays.stream(Outcome.values()).forEach(outcome -> statements.put(outcome, new LongAdder()));
    }

    /** Takes a place for a connection, unless all are taken. */
    public boolean enter(int limit) {
        return connections.getAndUpdate(count -> count < limit ? count + 1 : count) < limit;
    }

    public void leave() {
        connections.decrementAndGet();
    }

    void statementEnded(Outcome outcome, long nanos) {
        requireNonNull(statements.get(outcome)).increment();
        times.accept(nanos);
    }
}
