package io.sluice.benchmark;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.R2dbcException;
import io.sluice.SluiceClient;
import io.sluice.SluicePool;
import java.io.File;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToLongFunction;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Transfers between accounts on 200 pooled connections, with random cancels and killed bridges. It exits with 1 if a promise was broken. */
final class Soak {
    private static final int CONNECTIONS = 200;
    private static final int ACCOUNTS = 10_000;
    private static final int SECONDS_BETWEEN_KILLS = 15;

    private final SluiceClient db;
    private final AtomicInteger ids = new AtomicInteger();
    private final BitSet commitSent = new BitSet();
    private final BitSet acknowledged = new BitSet();
    private final Map<String, LongAdder> failures = new ConcurrentSkipListMap<>();

    private Soak(ConnectionPool pool) {
        db = SluiceClient.of(pool);
    }

    public static void main(String[] arguments) throws Exception {
        boolean kept;
        try (Servers servers = new Servers();
                java.sql.Connection jdbc = DriverManager.getConnection(servers.postgresUrl(), Servers.USER, "")) {
            jdbc.createStatement()
                    .execute(
                            "create table accounts as select id, 1000 balance from generate_series(1, " + ACCOUNTS
                                    + ") id; alter table accounts add primary key (id); create table ledger (id int primary key)");
            Servers.Started[] bridges = {servers.bridge(0, "256m"), servers.bridge(0, "256m")};
            String url = Servers.sluiceUrl("127.0.0.1:" + bridges[0].port() + ",127.0.0.1:" + bridges[1].port(), "pg")
                    + "&loadBalanceHosts=true&hostRecheckTime=1s";
            kept = SpringSoak.run(url, jdbc)
                    & RollingRestart.run(url, jdbc, servers, bridges)
                    & PausedReaders.run(servers);
            ConnectionPool pool = SluicePool.of(ConnectionPoolConfiguration.builder(ConnectionFactories.get(url))
                    .maxSize(CONNECTIONS)
                    .build());
            Soak soak = new Soak(pool);
            List<long[]> samples = soak.run(Integer.parseInt(arguments[0]), servers, bridges);
            kept &= soak.verify(jdbc, pool) & isFlat(samples);
        }
        System.exit(kept ? 0 : 1);
    }

    private List<long[]> run(int seconds, Servers servers, Servers.Started[] bridges) throws Exception {
        long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
        CompletableFuture<Void> work = Flux.range(0, CONNECTIONS)
                .flatMap(worker -> Mono.defer(this::transfer).repeat(() -> System.nanoTime() - end < 0), CONNECTIONS)
                .then()
                .toFuture();
        List<long[]> samples = new ArrayList<>();
        for (int kill = 0; end - System.nanoTime() > TimeUnit.SECONDS.toNanos(SECONDS_BETWEEN_KILLS + 10); kill++) {
            TimeUnit.SECONDS.sleep(SECONDS_BETWEEN_KILLS);
            samples.add(resources());
            bridges[kill % 2].process().destroyForcibly().waitFor();
            bridges[kill % 2] = servers.bridge(bridges[kill % 2].port(), "256m");
        }
        // A transfer that hangs makes this fail.
        work.get(end - System.nanoTime() + TimeUnit.SECONDS.toNanos(60), TimeUnit.NANOSECONDS);
        System.out.println(samples.size() + " bridges killed; errors by SQLSTATE: " + failures);
        return samples;
    }

    private Mono<Void> transfer() {
        int id = ids.incrementAndGet();
        Random random = new Random(id);
        int from = 1 + random.nextInt(ACCOUNTS - 1);
        String move = "update accounts set balance = balance + ? where id = ?";
        Mono<Long> committed = db.transaction(tx -> tx.sql(move)
                        .bindAll(List.of(-7, from))
                        .update()
                        .then(tx.sql("select * from accounts").first())
                        .then(tx.sql(move)
                                .bindAll(List.of(7, from + 1 + random.nextInt(ACCOUNTS - from)))
                                .update())
                        .then(tx.sql("insert into ledger values (?)")
                                .bind(0, id)
                                .update())
                        .doOnNext(written -> mark(commitSent, id)))
                .doOnNext(written -> mark(acknowledged, id));
        return (random.nextInt(4) == 0 ? committed.take(Duration.ofMillis(random.nextInt(600))) : committed)
                .then()
                .onErrorResume(failure -> {
                    failures.computeIfAbsent(
                                    failure instanceof R2dbcException refusal
                                            ? String.valueOf(refusal.getSqlState())
                                            : failure.getClass().getSimpleName(),
                                    state -> new LongAdder())
                            .increment();
                    return Mono.delay(Duration.ofMillis(50)).then();
                });
    }

    private static void mark(BitSet set, int id) {
        synchronized (set) {
            set.set(id);
        }
    }

    private boolean verify(java.sql.Connection jdbc, ConnectionPool pool) throws SQLException {
        PoolMetrics metrics = pool.getMetrics().orElseThrow();
        Flux.interval(Duration.ofMillis(100))
                .take(100)
                .takeUntil(tick -> metrics.acquiredSize() == 0)
                .blockLast();
        BitSet stored = new BitSet();
        try (ResultSet ledger = jdbc.createStatement().executeQuery("select id from ledger")) {
            while (ledger.next()) {
                stored.set(ledger.getInt(1));
            }
        }
        System.out.printf(
                Locale.ROOT,
                "%,d transfers begun, %,d acknowledged, %,d stored%n",
                ids.get(),
                acknowledged.cardinality(),
                stored.cardinality());
        return isZero("money made or lost", ask(jdbc, "select sum(balance - 1000) from accounts"))
                & isZero(
                        "acknowledged commits that are missing",
                        acknowledged.stream().filter(id -> !stored.get(id)).count())
                & isZero(
                        "rolled-back transfers that were stored",
                        stored.stream().filter(id -> !commitSent.get(id)).count())
                & isZero(
                        "backends idle in a transaction",
                        ask(jdbc, "select count(*) from pg_stat_activity where state like 'idle in%'"))
                & isZero("connections not back in the pool", metrics.acquiredSize());
    }

    static long ask(java.sql.Connection jdbc, String sql) throws SQLException {
        try (ResultSet answer = jdbc.createStatement().executeQuery(sql)) {
            return answer.next() ? answer.getLong(1) : -1;
        }
    }

    static boolean isZero(String what, long count) {
        System.out.println(what + ": " + count);
        return count == 0;
    }

    private static long[] resources() throws IOException {
        long direct = ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .mapToLong(BufferPoolMXBean::getMemoryUsed)
                .sum();
        return new long[] {
            Footprint.heap() >> 10,
            direct >> 10,
            Footprint.resident(),
            Thread.getAllStackTraces().size(),
            new File("/proc/self/fd").list().length
        };
    }

    /** The last quarter of the run may peak at most 15% above the second. */
    private static boolean isFlat(List<long[]> samples) {
        List<String> names = List.of(
                "live heap, KiB",
                "direct memory, KiB",
                "resident memory with zstd's, KiB",
                "threads",
                "file descriptors");
        int quarter = samples.size() / 4;
        boolean flat = true;
        for (int index = 0; index < names.size() && quarter > 0; index++) {
            int column = index;
            ToLongFunction<List<long[]>> peak = part ->
                    part.stream().mapToLong(sample -> sample[column]).max().orElseThrow();
            long early = peak.applyAsLong(samples.subList(quarter, 2 * quarter));
            long late = peak.applyAsLong(samples.subList(samples.size() - quarter, samples.size()));
            System.out.printf(
                    Locale.ROOT, "%s: %,d in the second quarter, %,d in the last%n", names.get(index), early, late);
            flat &= late <= 1.15 * early;
        }
        return flat;
    }
}
