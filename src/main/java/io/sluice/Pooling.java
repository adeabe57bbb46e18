package io.sluice;

import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.text.Urls;

/** Puts r2dbc-pool around a configuration. It goes through that library's provider, which knows its options and may be absent. */
final class Pooling {
    /** By this option the pool's provider hands a finished configuration to ours. */
    static final Option<SluiceConfiguration> CONFIGURATION = Option.sensitiveValueOf("sluiceConfiguration");

    private Pooling() {}

    static ConnectionFactory around(SluiceConfiguration configuration) {
        return Urls.factory(configuration
                .poolOptions()
                .map(ConnectionFactoryOptions::mutate)
                .orElseGet(ConnectionFactoryOptions::builder)
                .option(ConnectionFactoryOptions.DRIVER, "pool")
                .option(ConnectionFactoryOptions.PROTOCOL, configuration.get(Settings.DRIVER))
                .option(CONFIGURATION, configuration)
                .build());
    }
}
