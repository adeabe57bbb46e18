package io.sluice.bridge.embedded;

import io.r2dbc.spi.Closeable;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.ConnectionFactoryProvider;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.Wrapped;
import io.sluice.text.Urls;
import java.util.Objects;
import java.util.regex.Pattern;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Serves {@code r2dbc:bridge:///NAME}. It reaches its bridge through whatever driver takes the bridge's URL, as any application would. */
public final class EmbeddedBridgeProvider implements ConnectionFactoryProvider {
    private static final String DRIVER = "bridge";
    private static final Pattern LIKE_JDBC_URL = Pattern.compile("(?i)jdbc.*|.*ur[li]");

    /** Called by {@link ServiceLoader}. */
    public EmbeddedBridgeProvider() {}

    @Override
    public ConnectionFactory create(ConnectionFactoryOptions options) {
        String name = text(options, "database");
        String jdbcUrl = text(options, "jdbcUrl").strip();
        if (name.isEmpty() || !text(options, "host").isEmpty()) {
            throw new IllegalArgumentException("The URL is not of the form r2dbc:bridge:///NAME, with three slashes");
        }
        refuseMisspeltJdbcUrl(options);
        SharedBridge bridge = SharedBridge.open(
                name, jdbcUrl.isEmpty() ? null : jdbcUrl, text(options, "user"), text(options, "password"));
        Mono<Void> release = Mono.<Void>fromCallable(() -> {
                    bridge.release();
                    return null;
                })
                .subscribeOn(Schedulers.boundedElastic())
                .cache();
        ConnectionFactoryOptions.Builder all = ConnectionFactoryOptions.builder()
                .option(Option.valueOf("compression"), false)
                .from(options)
                .from(bridge.address());
        try {
            return new Factory(Urls.factory(all.build()), release);
        } catch (RuntimeException badOption) {
            release.subscribe();
            throw badOption;
        }
    }

    /** Ignoring a misspelt jdbcUrl would put the user's data into a database that ends with the JVM. */
    private static void refuseMisspeltJdbcUrl(ConnectionFactoryOptions options) {
        Urls.optionNames(options)
                .filter(name ->
                        !name.equals("jdbcUrl") && LIKE_JDBC_URL.matcher(name).matches())
                .findFirst()
                .ifPresent(name -> {
                    throw new IllegalArgumentException("The option " + name + " is unknown. Did you mean jdbcUrl?");
                });
    }

    private static String text(ConnectionFactoryOptions options, String name) {
        return Objects.toString(options.getValue(Option.valueOf(name)), "");
    }

    @Override
    public boolean supports(ConnectionFactoryOptions options) {
        return DRIVER.equals(options.getValue(ConnectionFactoryOptions.DRIVER));
    }

    @Override
    public String getDriver() {
        return DRIVER;
    }

    private record Factory(ConnectionFactory driver, Mono<Void> close)
            implements ConnectionFactory, Closeable, Wrapped<ConnectionFactory> {
        @Override
        public ConnectionFactory unwrap() {
            return driver;
        }

        @Override
        public Publisher<? extends io.r2dbc.spi.Connection> create() {
            return driver.create();
        }

        @Override
        public ConnectionFactoryMetadata getMetadata() {
            return driver.getMetadata();
        }
    }
}
