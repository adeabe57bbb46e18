package io.sluice.benchmark;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.PoolMetrics;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A plain Spring Boot application whose callers give up at random moments. It knows Sluice only by its URL. */
final class SpringSoak {
    private static final int CONNECTIONS = 8;
    private static final int WORKERS = 32;
    private static final int ACCOUNTS = 1000;
    private static final Duration LENGTH = Duration.ofSeconds(25);

    @EnableAutoConfiguration
    static class Application {}

    private final DatabaseClient database;
    private final TransactionalOperator transactions;
    private final List<TransactionalOperator> inner;
    private final AtomicLong acknowledged = new AtomicLong();
    private final AtomicLong cancelled = new AtomicLong();
    private final AtomicLong errors = new AtomicLong();

    private SpringSoak(ConfigurableApplicationContext application) {
        database = application.getBean(DatabaseClient.class);
        transactions = application.getBean(TransactionalOperator.class);
        inner = Stream.of(Propagation.REQUIRES_NEW, Propagation.NOT_SUPPORTED, Propagation.NESTED)
                .map(kind -> TransactionalOperator.create(
                        application.getBean(ReactiveTransactionManager.class),
                        new DefaultTransactionDefinition(kind.value())))
                .toList();
    }

    /** {@return whether every promise was kept} */
    static boolean run(String url, Connection jdbc) throws SQLException {
        jdbc.createStatement()
                .execute(
                        "create table entries (n int); create table wallets (id int primary key, balance int); insert into wallets select generate_series(0, "
                                + ACCOUNTS + "), 0");
        try (ConfigurableApplicationContext application = SpringApplication.run(
                Application.class,
                "--spring.main.banner-mode=off",
                "--spring.r2dbc.url=" + url,
                "--spring.r2dbc.pool.initial-size=" + CONNECTIONS,
                "--spring.r2dbc.pool.max-size=" + CONNECTIONS)) {
            SpringSoak soak = new SpringSoak(application);
            long end = System.nanoTime() + LENGTH.toNanos();
            Flux.range(0, WORKERS)
                    .flatMap(worker -> Mono.defer(soak::request).repeat(() -> System.nanoTime() - end < 0))
                    .blockLast(LENGTH.plusMinutes(1));
            return soak.verify(
                    jdbc, application.getBean(ConnectionPool.class).getMetrics().orElseThrow());
        }
    }

    private Mono<Void> request() {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        Mono<Void> request;
        if (random.nextInt(4) == 0) {
            request = database.sql("insert into entries values (1)")
                    .then()
                    .doOnSuccess(done -> acknowledged.incrementAndGet());
        } else {
            int from = random.nextInt(ACCOUNTS);
            // Some transfers pause before their first statement, as if for a call to another service.
            Mono<Long> pause = random.nextInt(100) == 0 ? Mono.delay(Duration.ofMillis(600)) : Mono.empty();
            boolean givesUp = random.nextBoolean();
            // Callers who each hold one connection and want a second can wait for ever, so only those who give up nest.
            Mono<Void> nested = givesUp && random.nextBoolean()
                    ? inner.get(random.nextInt(inner.size()))
                            .transactional(database.sql("select 1").then())
                    : Mono.empty();
            request = pause.then(move(from, -1))
                    .then(nested)
                    .then(move(from + 1, 1))
                    .as(transactions::transactional)
                    .doOnCancel(cancelled::incrementAndGet);
            if (givesUp) {
                request = request.take(Duration.ofMillis(random.nextInt(61)));
            }
        }
        return request.doOnError(failure -> errors.incrementAndGet()).onErrorComplete();
    }

    private Mono<Void> move(int wallet, int amount) {
        return database.sql("update wallets set balance = balance + :amount where id = :id")
                .bind("amount", amount)
                .bind("id", wallet)
                .then();
    }

    private boolean verify(Connection jdbc, PoolMetrics pool) throws SQLException {
        Flux.interval(Duration.ofMillis(100))
                .take(100)
                .takeUntil(tick -> pool.acquiredSize() == 0)
                .blockLast();
        System.out.println("Spring: " + acknowledged + " writes acknowledged, " + cancelled + " transfers cancelled");
        return Soak.isZero(
                        "acknowledged writes that are missing",
                        acknowledged.get() - Soak.ask(jdbc, "select count(*) from entries"))
                & Soak.isZero("money made or lost", Soak.ask(jdbc, "select sum(balance) from wallets"))
                & Soak.isZero(
                        "backends idle in a transaction",
                        Soak.ask(jdbc, "select count(*) from pg_stat_activity where state like 'idle in%'"))
                & Soak.isZero("errors", errors.get())
                & Soak.isZero("connections missing from the pool", CONNECTIONS - pool.idleSize());
    }
}
