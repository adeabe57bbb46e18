package io.sluice;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.sluice.config.SluiceConfiguration;
import io.sluice.pool.Lender;
import io.sluice.text.Urls;
import java.time.Duration;
import java.util.Optional;
import reactor.core.publisher.Mono;

/**
 * r2dbc-pool, made safe against cancels. A connection is never lent twice and never lost, wherever its borrower gives up, and the next
 * borrower inherits no transaction, result or setting. It needs {@code io.r2dbc:r2dbc-pool}. Under Spring Boot it is applied by itself.
 *
 * <pre>{@code
 * ConnectionPool pool = SluicePool.of("r2dbc:pool:oconnector://app:secret@db1/orders?maxSize=20");
 * }</pre>
 *
 * <p>A connection is its borrower's until that closes it. One that is garbage collected without having been closed is replaced, with a
 * warning in the log {@code io.sluice.pool}.
 */
public final class SluicePool extends ConnectionPool {
    private final ConnectionPool pool;
    private final Lender lender;

    /** It is a {@code ConnectionPool} so that it can stand wherever one is expected. Its own, inherited pool stays empty. */
    private SluicePool(ConnectionPool pool) {
        super(ConnectionPoolConfiguration.builder(new Unused(pool.getMetadata()))
                .initialSize(0)
                .maxSize(1)
                .backgroundEvictionInterval(Duration.ZERO)
                .build());
        this.pool = pool;
        this.lender = new Lender(pool);
    }

    /** {@return a pool for an R2DBC URL} It may start with {@code r2dbc:pool:} and have r2dbc-pool's options. */
    public static SluicePool of(String url) {
        ConnectionFactoryOptions options = Urls.parse(url.strip().replaceFirst("^(r2dbcs?):(?!pool:)", "$1:pool:"));
        return of((ConnectionPool) Urls.factory(options));
    }

    /** {@return a pool whose connections have the configuration's codecs and password} The pool's options come from its URL. */
    public static SluicePool of(SluiceConfiguration configuration) {
        return of((ConnectionPool) Pooling.around(configuration));
    }

    /** {@return a pool with these settings} */
    public static SluicePool of(ConnectionPoolConfiguration configuration) {
        return new SluicePool(new ConnectionPool(configuration));
    }

    /** {@return a safe front for a pool} Nothing else should borrow from that pool. Closing either closes both. */
    public static SluicePool of(ConnectionPool pool) {
        return pool instanceof SluicePool safe ? safe : new SluicePool(pool);
    }

    @Override
    public Mono<Connection> create() {
        return lender.lend();
    }

    @Override
    public Mono<Integer> warmup() {
        return pool.warmup();
    }

    @Override
    public Optional<PoolMetrics> getMetrics() {
        return pool.getMetrics();
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return pool.getMetadata();
    }

    @Override
    public ConnectionFactory unwrap() {
        return pool.unwrap();
    }

    @Override
    public Mono<Void> disposeLater() {
        return pool.disposeLater();
    }

    @Override
    public boolean isDisposed() {
        return pool.isDisposed();
    }

    @Override
    public String toString() {
        return "SluicePool[" + getMetadata().getName() + "]";
    }

    private record Unused(ConnectionFactoryMetadata getMetadata) implements ConnectionFactory {
        @Override
        public Mono<Connection> create() {
            return Mono.empty();
        }
    }
}
