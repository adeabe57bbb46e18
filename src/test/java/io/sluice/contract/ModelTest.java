package io.sluice.contract;

import static io.sluice.testing.Queries.connect;
import static io.sluice.testing.Queries.done;
import static io.sluice.testing.Queries.eventually;
import static io.sluice.testing.Queries.longs;
import static io.sluice.testing.Queries.rowsOf;
import static io.sluice.testing.Queries.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcRollbackException;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.testing.Backend;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.core.scheduler.Schedulers;

/** Random work from several threads on one connection. Set {@code -Dsluice.seed} and {@code -Dsluice.rounds} to search further. */
class ModelTest {
    private static final long SEED = Long.getLong("sluice.seed", 20_261_221);
    private static final int ROUNDS = Integer.getInteger("sluice.rounds", 8);

    @ParameterizedTest
    @EnumSource
    void everyResultIsItsOwnersAndEverythingEnds(Backend backend) {
        for (long seed = SEED; seed < SEED + ROUNDS; seed++) {
            System.out.println(backend + ": seed " + seed);
            Run run = new Run(backend, connect(backend.url() + (seed % 4 == 0 ? "&pipelining=false" : "")), seed);
            Random seeds = new Random(seed);
            done(Flux.range(0, 4)
                    .map(thread -> new Random(seeds.nextLong()))
                    .flatMap(random ->
                            Mono.fromRunnable(() -> run.act(random)).subscribeOn(Schedulers.boundedElastic())));
            run.finish();
        }
    }

    private static final class Run {
        private final Backend backend;
        private final Connection connection;
        private final long seed;
        private final Queue<Watcher> watchers = new ConcurrentLinkedQueue<>();
        private volatile boolean closed;

        Run(Backend backend, Connection connection, long seed) {
            this.backend = backend;
            this.connection = connection;
            this.seed = seed;
        }

        void act(Random random) {
            List<Watcher> mine = new ArrayList<>(List.of(watch(Mono.empty(), List.of(), 1)));
            for (int step = 0; step < 60; step++) {
                Watcher recent = mine.get(mine.size() - 1 - random.nextInt(Math.min(4, mine.size())));
                long token = random.nextLong(1L << 40);
                int count = 1 + random.nextInt(random.nextInt(8) == 0 ? 5000 : 50);
                switch (random.nextInt(13)) {
                    case 11 ->
                        mine.add(watch(
                                rowsOf(connection
                                                .createStatement(backend.echo())
                                                .bind(0, token)
                                                .add()
                                                .bind(0, token + 1)
                                                .execute())
                                        .map(row -> row.get(0, Long.class)),
                                List.of(token, token + 1),
                                random.nextInt(3)));
                    case 0, 1, 2 ->
                        mine.add(watch(longs(connection, backend.echo(), token), List.of(token), random.nextInt(2)));
                    case 3, 4 ->
                        mine.add(watch(
                                longs(connection, backend.numbers(count)), upTo(count), random.nextInt(count + 1)));
                    case 5 ->
                        Mono.delay(Duration.ofNanos(random.nextInt(3_000_000))).subscribe(late -> recent.cancel());
                    case 6 -> recent.request(count);
                    case 7 -> recent.cancel();
                    case 8 ->
                        mine.add(command(List.of(
                                        connection.beginTransaction(),
                                        connection.commitTransaction(),
                                        connection.rollbackTransaction())
                                .get(random.nextInt(3))));
                    case 9 ->
                        mine.add(command(
                                connection.setStatementTimeout(Duration.ofMillis(random.nextInt(3) == 0 ? 1 : 0))));
                    case 10 -> done(connection.validate(ValidationDepth.REMOTE));
                    default -> {
                        if (seed % 2 == 1 && step > 40) {
                            closed = true;
                            mine.add(command(connection.close()));
                        }
                    }
                }
            }
            mine.forEach(watcher -> watcher.request(Long.MAX_VALUE));
        }

        private Watcher command(Publisher<Void> command) {
            return watch(Flux.from(command).cast(Long.class), List.of(), 1);
        }

        private Watcher watch(Publisher<Long> values, List<Long> expected, int demand) {
            Watcher watcher = new Watcher(expected, demand);
            watchers.add(watcher);
            // An error that crosses a cancel would count as dropped.
            Flux.from(values)
                    .doOnError(error -> watcher.failure = error)
                    .onErrorComplete()
                    .subscribe(watcher);
            return watcher;
        }

        void finish() {
            eventually(() -> assertThat(watchers).as("seed " + seed).allMatch(watcher -> watcher.ended));
            for (Watcher watcher : watchers) {
                assertThat(watcher.fault).as("seed " + seed).isNull();
                assertThat(watcher.failure).as("seed " + seed).matches(this::isExplained);
            }
            if (!closed) {
                done(connection.setStatementTimeout(Duration.ZERO));
                done(connection.rollbackTransaction());
                assertThat(connection.isAutoCommit()).isTrue();
                backend.assertAnswers(connection);
            }
            done(connection.close());
        }

        /**
         * On PostgreSQL an interrupted statement aborts its transaction. MonoDB's echo is a write, and that server
         * cannot say whether a timeout stopped it.
         */
        private boolean isExplained(Throwable failure) {
            if (failure instanceof R2dbcException refusal) {
                return Set.of("HYT00", "HY008", closed ? "08003" : "", backend == Backend.POSTGRES ? "25P02" : " ")
                                .contains(refusal.getSqlState())
                        || (!backend.hasTransactions() && refusal.getMessage().contains("could not begin"))
                        || (backend == Backend.MONODB && "40003".equals(refusal.getSqlState()))
                        || (backend == Backend.POSTGRES && refusal instanceof R2dbcRollbackException);
            }
            return failure == null || (failure instanceof UnsupportedOperationException && !backend.hasTransactions());
        }
    }

    private static final class Watcher extends BaseSubscriber<Long> {
        private final List<Long> expected;
        private final int firstDemand;
        private int seen;
        volatile boolean ended;
        volatile String fault;
        volatile Throwable failure;

        Watcher(List<Long> expected, int firstDemand) {
            this.expected = expected;
            this.firstDemand = firstDemand;
        }

        @Override
        protected void hookOnSubscribe(Subscription subscription) {
            if (firstDemand > 0) {
                request(firstDemand);
            }
        }

        @Override
        protected void hookOnNext(Long value) {
            if (seen >= expected.size() || !expected.get(seen++).equals(value)) {
                fault = "got " + value + " as value " + seen + " of " + expected.size();
            }
        }

        @Override
        protected void hookOnComplete() {
            if (seen != expected.size() && failure == null) {
                fault = "completed after " + seen + " of " + expected.size();
            }
        }

        @Override
        protected void hookFinally(SignalType type) {
            ended = true;
        }
    }
}
