package io.sluice;

import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.ConnectionFactoryProvider;
import io.sluice.config.SluiceConfiguration;
import java.util.ServiceLoader;

/** Lets {@link ConnectionFactories} find Sluice. */
public final class SluiceConnectionFactoryProvider implements ConnectionFactoryProvider {
    /** Called by {@link ServiceLoader}. */
    public SluiceConnectionFactoryProvider() {}

    @Override
    public SluiceConnectionFactory create(ConnectionFactoryOptions options) {
        return SluiceConnectionFactory.unpooled(
                options.getValue(Pooling.CONFIGURATION) instanceof SluiceConfiguration finished
                        ? finished
                        : SluiceConfiguration.builder().options(options).build());
    }

    @Override
    public boolean supports(ConnectionFactoryOptions options) {
        return options.getValue(ConnectionFactoryOptions.DRIVER) instanceof String driver && Protocols.has(driver);
    }

    @Override
    public String getDriver() {
        return "oconnector";
    }
}
