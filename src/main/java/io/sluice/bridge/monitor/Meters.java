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

    public Meters(MeterRegistry registry, Monitor monitor, MemoryBudget memory, Tags common) {
        this.registry = registry;
        gauge("memory.used.bytes", "The part of the memory budget that is taken", common, memory::used);
        gauge("memory.limit.bytes", "The memory budget", common, memory::limit);
        monitor.targets().forEach(target -> register(target, monitor, common.and("target", target.name)));
    }

    /** Registers a bridge's meters, and returns the way to remove them. Code that has no Micrometer can hold it. */
    @FunctionalInterface
    public interface Registration {
        Runnable register(Monitor monitor, MemoryBudget memory, String address);
    }

    /** The label {@code bridge} keeps apart the bridges that share a registry. */
    public static Registration in(MeterRegistry registry) {
        return (monitor, memory, address) -> new Meters(registry, monitor, memory, Tags.of("bridge", address))::close;
    }

    private void register(TargetActivity target, Monitor monitor, Tags tags) {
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
