package io.sluice.bridge.monitor;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.sluice.bridge.memory.MemoryBudget;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** A bridge's meters in a Micrometer registry. Every label's text is the operator's or ours, never a client's. */
public final class Meters implements AutoCloseable {
    private static final Duration[] BUCKETS = LongStream.of(
                    250, 1000, 5000, 25_000, 100_000, 500_000, 2_500_000, 10_000_000, 60_000_000)
            .mapToObj(micros -> Duration.ofNanos(1000 * micros))
            .toArray(Duration[]::new);

    private final MeterRegistry registry;
    private final List<Meter> meters = new ArrayList<>();

    public Meters(MeterRegistry registry, Monitor monitor, MemoryBudget memory) {
        this.registry = registry;
        gauge("memory.used.bytes", "The part of the memory budget that is taken", Tags.empty(), memory::used);
        gauge("memory.limit.bytes", "The memory budget", Tags.empty(), memory::limit);
        monitor.targets().forEach(target -> register(target, monitor));
    }

    /** The function registers a bridge's meters, and returns the way to remove them. */
    public static BiFunction<Monitor, MemoryBudget, Runnable> in(MeterRegistry registry) {
        return (monitor, memory) -> new Meters(registry, monitor, memory)::close;
    }

    private void register(TargetActivity target, Monitor monitor) {
        Tags tags = Tags.of("target", target.name);
        for (SessionActivity.State state : SessionActivity.State.values()) {
            gauge(
                    "connections",
                    "Client connections",
                    tags.and("state", label(state)),
                    () -> monitor.sessions().stream()
                            .filter(session -> session.target().equals(target) && session.state() == state)
                            .count());
        }
        counter("logins", "Logins", tags.and("outcome", "accepted"), target.logins);
        counter("logins", "Logins", tags.and("outcome", "refused"), target.refusedLogins);
        target.statements.forEach((outcome, count) ->
                counter("statements", "Statements that have ended", tags.and("outcome", label(outcome)), count));
        counter("rows", "Rows sent", tags, target.rows);
        counter("cancels", "Cancels that clients have sent", tags, target.cancels);
        counter("reply.bytes", "Bytes of replies before zstd", tags, target.replyBytes);
        counter("wire.bytes", "Bytes of replies after zstd", tags, target.wireBytes);
        Timer timer = Timer.builder("sluice.statement.duration")
                .description("From a statement's start to its last row")
                .tags(tags)
                .serviceLevelObjectives(BUCKETS)
                .register(registry);
        meters.add(timer);
        target.times = target.times.andThen(nanos -> timer.record(nanos, TimeUnit.NANOSECONDS));
    }

    private void gauge(String name, String description, Tags tags, Supplier<Number> value) {
        meters.add(Gauge.builder("sluice." + name, value)
                .description(description)
                .tags(tags)
                .register(registry));
    }

    private void counter(String name, String description, Tags tags, LongAdder count) {
        meters.add(FunctionCounter.builder("sluice." + name, count, LongAdder::doubleValue)
                .description(description)
                .tags(tags)
                .register(registry));
    }

    private static String label(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    @Override
    public void close() {
        meters.forEach(registry::remove);
    }
}
