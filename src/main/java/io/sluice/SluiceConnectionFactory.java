package io.sluice;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.sluice.codec.Codec;
import io.sluice.config.SluiceConfiguration;
import io.sluice.protocol.Protocol;
import io.sluice.r2dbc.Connector;
import io.sluice.value.Codecs;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;
import reactor.core.publisher.Mono;

/** Opens connections in any of Sluice's protocols. It holds no resource of its own, so it needs no closing. */
public final class SluiceConnectionFactory implements ConnectionFactory {
    private final SluiceConfiguration configuration;
    private final Connector connector;
    private final ConnectionFactoryMetadata metadata;

    private SluiceConnectionFactory(SluiceConfiguration configuration) {
        Protocol protocol = Protocols.of(configuration);
        List<Codec<?, ?>> codecs = new ArrayList<>(configuration.codecs());
        ServiceLoader.load(Codec.class).forEach(codecs::add);
        this.configuration = configuration;
        this.connector = new Connector(configuration, protocol, new Codecs(codecs), InetAddress::getAllByName);
        this.metadata = protocol.metadata();
    }

    /** {@return a factory for the configuration} It looks for codecs on the class path, and does not connect yet. */
    public static SluiceConnectionFactory of(SluiceConfiguration configuration) {
        return new SluiceConnectionFactory(configuration);
    }

    @Override
    public Mono<Connection> create() {
        return connector.connect();
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return metadata;
    }

    @Override
    public String toString() {
        return "SluiceConnectionFactory[" + configuration + "]";
    }
}
