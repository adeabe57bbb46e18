package io.sluice;

import io.r2dbc.spi.Closeable;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.Wrapped;
import io.sluice.codec.Codec;
import io.sluice.config.SluiceConfiguration;
import io.sluice.pool.Lender;
import io.sluice.protocol.Protocol;
import io.sluice.r2dbc.ConnectionOpener;
import io.sluice.value.Codecs;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;

/** Opens connections in any of Sluice's protocols. Unless its URL starts with {@code r2dbc:pool:}, it holds nothing and needs no closing. */
public sealed class SluiceConnectionFactory implements ConnectionFactory, Closeable {
    private final SluiceConfiguration configuration;
    private final ConnectionFactoryMetadata metadata;
    private final Supplier<Mono<Connection>> connections;
    private final Supplier<Mono<Void>> closing;

    private SluiceConnectionFactory(
            SluiceConfiguration configuration,
            ConnectionFactoryMetadata metadata,
            Supplier<Mono<Connection>> connections,
            Supplier<Mono<Void>> closing) {
        this.configuration = configuration;
        this.metadata = metadata;
        this.connections = connections;
        this.closing = closing;
    }

    /**
     * {@return a factory for the configuration} It looks for codecs on the class path, and does not connect yet. With a URL that starts
     * with {@code r2dbc:pool:} it lends connections as {@code SluicePool} does.
     */
    public static SluiceConnectionFactory of(SluiceConfiguration configuration) {
        if (configuration.poolOptions().isEmpty()) {
            return unpooled(configuration);
        }
        return new Pooled(configuration, Pooling.around(configuration));
    }

    static SluiceConnectionFactory unpooled(SluiceConfiguration configuration) {
        Protocol protocol = Protocols.of(configuration);
        List<Codec<?, ?>> codecs = new ArrayList<>(configuration.codecs());
        ServiceLoader.load(Codec.class).forEach(codecs::add);
        Codecs all = new Codecs(codecs);
        ConnectionOpener connector = new ConnectionOpener(configuration, protocol, all, InetAddress::getAllByName);
        return new SluiceConnectionFactory(
                configuration, protocol.metadata().with(all), connector::connect, Mono::empty);
    }

    @Override
    public Mono<Connection> create() {
        return connections.get();
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return metadata;
    }

    /** Closes the pool, if there is one. */
    @Override
    public Mono<Void> close() {
        return closing.get();
    }

    @Override
    public String toString() {
        return "SluiceConnectionFactory[" + configuration + "]";
    }

    /** Only this one is {@code Wrapped}, since callers follow {@code unwrap()} until they come to a factory that is not. */
    private static final class Pooled extends SluiceConnectionFactory implements Wrapped<ConnectionFactory> {
        private final ConnectionFactory pool;

        Pooled(SluiceConfiguration configuration, ConnectionFactory pool) {
            super(
                    configuration,
                    pool.getMetadata(),
                    new Lender(pool)::lend,
                    () -> Mono.from(((Closeable) pool).close()));
            this.pool = pool;
        }

        @Override
        public ConnectionFactory unwrap() {
            return pool;
        }
    }
}
