package io.sluice.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.MeterRegistry;
import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.PoolMetrics;
import io.sluice.SluicePool;
import io.sluice.bridge.Bridge;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.dao.TransientDataAccessException;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** The pool that Spring Boot builds, with nothing of Sluice's in the application. */
class PoolTest {
    private static final Duration LIMIT = Duration.ofSeconds(60);
    private static final Bridge BRIDGE = Bridge.start();
    private static final ConfigurableApplicationContext SHOP =
            start(BRIDGE.nativeUrl(), "spring.r2dbc.pool.max-size=8", "spring.r2dbc.pool.initial-size=8");

    private final DatabaseClient database = SHOP.getBean(DatabaseClient.class);
    private final TransactionalOperator transactions = SHOP.getBean(TransactionalOperator.class);

    private static ConfigurableApplicationContext start(String url, String... properties) {
        return new SpringApplicationBuilder(Shop.class)
                .web(WebApplicationType.NONE)
                .properties("spring.r2dbc.url=" + url)
                .properties(properties)
                .run();
    }

    @AfterAll
    static void stop() {
        SHOP.close();
        BRIDGE.close();
    }

    private Mono<Void> run(String sql) {
        return database.sql(sql).then();
    }

    private long ask(String sql) {
        return database.sql(sql).mapValue(Long.class).one().block(LIMIT);
    }

    @Test
    void callersWhoGiveUpCostNoWriteAndNoConnection() {
        run("create table ledger (id int); create table accounts as select x id, 0 balance from system_range(0, 1999)")
                .then(run("create index on accounts (id)"))
                .block(LIMIT);
        AtomicLong acknowledged = new AtomicLong();

        Flux.range(0, 1000).flatMap(id -> request(id, acknowledged), 32).blockLast(LIMIT);

        PoolMetrics pool = SHOP.getBean(ConnectionPool.class).getMetrics().orElseThrow();
        await().until(() -> pool.idleSize() == 8);
        assertThat(ask("select count(*) from ledger"))
                .isEqualTo(acknowledged.get())
                .isEqualTo(250);
        assertThat(ask("select sum(balance) from accounts")).isZero();
        assertThat(ask("select count(*) from information_schema.sessions where contains_uncommitted"))
                .isZero();
    }

    private Mono<Void> request(int id, AtomicLong acknowledged) {
        if (id % 4 == 0) {
            return run("insert into ledger values (" + id + ")").doOnSuccess(done -> acknowledged.incrementAndGet());
        }
        Mono<Void> transfer = run("update accounts set balance = balance - 1 where id = " + 2 * id)
                .then(run("update accounts set balance = balance + 1 where id = " + (2 * id + 1)))
                .as(transactions::transactional);
        return id % 2 == 0 ? transfer : transfer.take(Duration.ofMillis(new Random(id).nextInt(60)));
    }

    @Test
    void thePoolIsMeasuredAndItsStatementsAreObserved() {
        ask("select 1");

        MeterRegistry meters = SHOP.getBean(MeterRegistry.class);
        assertThat(SHOP.getBean(ConnectionPool.class)).isInstanceOf(SluicePool.class);
        assertThat(meters.get("r2dbc.pool.max.allocated").gauge().value()).isEqualTo(8);
        await().until(() -> meters.find("r2dbc.query").timers().stream().anyMatch(timer -> timer.count() > 0));
    }

    @Test
    void aTransientFailureIsRetried() {
        run("create table stock as select 0 n").block(LIMIT);
        AtomicLong attempts = new AtomicLong();
        // The first attempt waits for its own lock from a second connection, which cannot succeed.
        Mono<Void> work = Mono.defer(() -> attempts.incrementAndGet() > 1
                ? run("update stock set n = n + 1")
                : run("update stock set n = n + 1")
                        .then(Mono.fromFuture(() ->
                                run("select * from stock for update nowait").toFuture())));

        work.as(transactions::transactional)
                .retryWhen(
                        Retry.backoff(3, Duration.ofMillis(20)).filter(TransientDataAccessException.class::isInstance))
                .block(LIMIT);

        assertThat(attempts).hasValue(2);
        assertThat(ask("select n from stock")).isOne();
    }

    @Test
    void aPropertyTurnsItOffAndAnotherDriverIsLeftAlone() {
        try (var off = start(BRIDGE.nativeUrl(), "sluice.safe-pool.enabled=false");
                var other = start("r2dbc:h2:mem:///other?options=MODE=Oracle")) {
            assertThat(off.getBean(ConnectionPool.class)).isExactlyInstanceOf(ConnectionPool.class);
            assertThat(other.getBean(ConnectionPool.class)).isExactlyInstanceOf(ConnectionPool.class);
        }
    }
}
