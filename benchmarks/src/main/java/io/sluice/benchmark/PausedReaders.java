package io.sluice.benchmark;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Function;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.function.Tuple2;

/** Many readers on a bridge with a small heap: some read on, and some pause for long and then cancel. */
final class PausedReaders {
    private static final int BUSY = 100;
    private static final int PAUSING = 30;
    private static final int ROWS = 20_000;
    private static final Duration PAUSE = Duration.ofSeconds(19);

    private PausedReaders() {}

    static boolean run(Servers servers) throws IOException {
        Servers.Started bridge = servers.bridge(0, "128m");
        ConnectionFactory factory = ConnectionFactories.get(Servers.sluiceUrl("127.0.0.1:" + bridge.port(), "pg"));
        Mono<Long> cut = failures(
                factory, BUSY, connection -> rows(connection, ROWS).count().map(count -> count == ROWS));
        Mono<Long> closed = failures(factory, PAUSING, PausedReaders::pauseAndCancel);
        Tuple2<Long, Long> failed = Mono.zip(cut, closed).block(Duration.ofMinutes(5));
        boolean isAlive = bridge.process().isAlive();
        bridge.process().destroyForcibly();
        return Soak.isZero("readers of " + BUSY + " that missed rows", failed.getT1())
                & Soak.isZero("connections of " + PAUSING + " lost by a cancel after a pause", failed.getT2())
                & Soak.isZero("small bridges that stopped", isAlive ? 0 : 1);
    }

    private static Mono<Boolean> pauseAndCancel(Connection connection) {
        BaseSubscriber<Object> reader = new BaseSubscriber<>() {
            @Override
            protected void hookOnSubscribe(Subscription subscription) {
                request(1);
            }
        };
        rows(connection, 100_000_000).subscribe(reader);
        return Mono.delay(PAUSE)
                .doOnNext(over -> reader.dispose())
                .then(rows(connection, 1).hasElements());
    }

    private static Flux<Object> rows(Connection connection, int count) {
        return Flux.from(connection
                        .createStatement("select x, repeat(md5(x::text), 32) from (select generate_series(1, " + count
                                + ") x) numbers")
                        .execute())
                .concatMap(result -> result.map(row -> row.get(1)), 0);
    }

    private static Mono<Long> failures(
            ConnectionFactory factory, int readers, Function<Connection, Mono<Boolean>> work) {
        return Flux.range(0, readers)
                .flatMap(reader -> Mono.usingWhen(factory.create(), work, Connection::close)
                        .onErrorReturn(false))
                .filter(succeeded -> !succeeded)
                .count();
    }
}
