package io.sluice.benchmark;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.spi.ConnectionFactories;
import io.sluice.SluiceClient;
import io.sluice.SluicePool;
import java.sql.Connection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Stops two bridges in turn with SIGTERM and starts them again, under pooled load. No request may fail or run twice. */
final class RollingRestart {
    private static final int CONNECTIONS = 32;
    private static final int RESTARTS = 4;

    private RollingRestart() {}

    static boolean run(String url, Connection jdbc, Servers servers, Servers.Started[] bridges) throws Exception {
        jdbc.createStatement().execute("create table visits (id bigint)");
        ConnectionPool pool = SluicePool.of(ConnectionPoolConfiguration.builder(ConnectionFactories.get(url))
                .maxSize(CONNECTIONS)
                .build());
        SluiceClient db = SluiceClient.of(pool);
        AtomicLong requests = new AtomicLong();
        AtomicLong failures = new AtomicLong();
        AtomicBoolean going = new AtomicBoolean(true);
        Mono<Long> request = Mono.defer(() -> visit(db, requests.incrementAndGet()))
                .doOnError(failure -> System.out.println(failures.incrementAndGet() + ": " + failure))
                .onErrorComplete();
        CompletableFuture<Void> work = Flux.range(0, CONNECTIONS)
                .flatMap(worker -> request.repeat(going::get), CONNECTIONS)
                .then()
                .toFuture();
        for (int restart = 0; restart < RESTARTS; restart++) {
            // The load runs for longer than hostRecheckTime, so that clients have found the bridge that came back.
            TimeUnit.SECONDS.sleep(2);
            Servers.Started bridge = bridges[restart % 2];
            bridge.process().toHandle().destroy();
            bridge.process().waitFor();
            bridges[restart % 2] = servers.bridge(bridge.port(), "256m");
        }
        going.set(false);
        work.get(60, TimeUnit.SECONDS);
        pool.dispose();
        System.out.println(requests + " requests during " + RESTARTS + " restarts");
        return Soak.isZero("requests that failed", failures.get())
                & Soak.isZero(
                        "requests that are missing",
                        requests.get() - Soak.ask(jdbc, "select count(distinct id) from visits"))
                & Soak.isZero(
                        "requests that ran twice", Soak.ask(jdbc, "select count(*) - count(distinct id) from visits"));
    }

    /** Every other one is a transaction. */
    private static Mono<Long> visit(SluiceClient db, long id) {
        String insert = "insert into visits values (?)";
        return id % 2 == 0
                ? db.sql(insert).bind(0, id).update()
                : db.transaction(tx -> tx.sql(insert).bind(0, id).update());
    }
}
