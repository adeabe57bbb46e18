package io.sluice.config;

import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import io.sluice.codec.Codec;
import io.sluice.text.Urls;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Everything needed to connect. Immutable, and its {@code toString} shows no secret.
 *
 * <pre>{@code
 * SluiceConfiguration.builder()
 *         .url("r2dbc:oconnector://app@db1,db2/orders")
 *         .password(vault::currentPassword)
 *         .set(Settings.STATEMENT_TIMEOUT, Duration.ofSeconds(30))
 *         .build();
 * }</pre>
 */
public final class SluiceConfiguration {
    private final Map<Setting<?>, Object> values;
    private final Mono<String> password;
    private final List<Codec<?, ?>> codecs;
    private final @Nullable ConnectionFactoryOptions poolOptions;

    private SluiceConfiguration(Builder builder) {
        poolOptions = builder.poolOptions;
        values = new LinkedHashMap<>(builder.values);
        password = builder.password;
        codecs = List.copyOf(builder.codecs);
        get(Settings.DRIVER);
        if (find(Settings.HOST).isEmpty()) {
            throw new IllegalArgumentException(
                    "Option host is required. Give a URL that has none, such as r2dbc:bridge:///NAME, to SluiceClient.connect or ConnectionFactories.get");
        }
        HostList.parse(get(Settings.HOST), 1);
        requireTlsWhereImplied();
    }

    /** {@return an empty builder} */
    public static Builder builder() {
        return new Builder();
    }

    /** {@return a builder that starts from this configuration} */
    public Builder mutate() {
        Builder builder = new Builder();
        builder.values.putAll(values);
        builder.password = password;
        builder.poolOptions = poolOptions;
        builder.codecs.addAll(codecs);
        return builder;
    }

    /** {@return the option's value or its default, if it has either} */
    @SuppressWarnings("unchecked")
    public <T> Optional<T> find(Setting<T> setting) {
        boolean isOffHere = setting.equals(Settings.PIPELINING) && "monodb".equals(values.get(Settings.DRIVER));
        return Optional.ofNullable(
                (T) values.getOrDefault(setting, isOffHere ? (Object) false : setting.defaultValue()));
    }

    /** {@return the option's value or its default} With neither, it throws {@link IllegalArgumentException}. */
    public <T> T get(Setting<T> setting) {
        return find(setting).orElseThrow(() -> new IllegalArgumentException("Option " + setting + " is required"));
    }

    /** {@return the hosts, not yet resolved} Where no port is configured they have the given one. */
    public List<InetSocketAddress> hosts(int defaultPort) {
        return HostList.parse(get(Settings.HOST), find(Settings.PORT).orElse(defaultPort));
    }

    /** {@return the password, asked for again on each subscription; empty if there is none} */
    public Mono<String> password() {
        return password;
    }

    /** {@return the TLS mode that follows from {@code ssl} and {@code sslMode}} */
    public SslMode sslMode() {
        return find(Settings.SSL_MODE).orElse(get(Settings.SSL) ? SslMode.VERIFY_FULL : SslMode.DISABLE);
    }

    /** {@return the codecs given to the builder} */
    public List<Codec<?, ?>> codecs() {
        return codecs;
    }

    /** {@return the options of a URL that starts with {@code r2dbc:pool:}, among which are the pool's own} */
    public Optional<ConnectionFactoryOptions> poolOptions() {
        return Optional.ofNullable(poolOptions);
    }

    /** Whoever asks for TLS in one place and forgets it in another must not get a plain connection. */
    private void requireTlsWhereImplied() {
        if (sslMode() != SslMode.DISABLE) {
            return;
        }
        if (get(Settings.SSL)) {
            throw new IllegalArgumentException("Option sslMode=disable contradicts r2dbcs: and ssl=true");
        }
        for (Setting<?> setting : List.of(Settings.SSL_ROOT_CERT, Settings.SSL_CERT)) {
            if (values.containsKey(setting) && !values.containsKey(Settings.SSL_MODE)) {
                throw new IllegalArgumentException("Option " + setting + " needs TLS: use r2dbcs: or set sslMode");
            }
        }
    }

    @Override
    public String toString() {
        return values.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getKey().show(entry.getValue()))
                .collect(Collectors.joining(", ", "SluiceConfiguration[", "]"));
    }

    /** Collects options. A bad value fails at once, and a later value replaces an earlier one. */
    public static final class Builder {
        private final Map<Setting<?>, Object> values = new LinkedHashMap<>();
        private final List<Codec<?, ?>> codecs = new ArrayList<>();
        private Mono<String> password = Mono.empty();
        private @Nullable ConnectionFactoryOptions poolOptions;

        private Builder() {}

        /** {@return this builder, with the options of an R2DBC URL} */
        public Builder url(String url) {
            return options(Urls.parse(url));
        }

        /** {@return this builder, with R2DBC options} Those that Sluice does not know, such as a pool's, are passed over, with a warning if they look like a misspelling. */
        public Builder options(ConnectionFactoryOptions options) {
            Misspellings.warnOf(options);
            for (Setting<?> setting : Settings.all()) {
                // libpq spells it sslmode, and passing over that would switch TLS off.
                for (String name : List.of(setting.name().toLowerCase(Locale.ROOT), setting.name())) {
                    Object value = options.getValue(Option.valueOf(name));
                    if (value != null) {
                        values.put(setting, setting.read(value));
                    }
                }
            }
            String protocol = Objects.toString(options.getValue(ConnectionFactoryOptions.PROTOCOL), "");
            if ("pool".equals(options.getValue(ConnectionFactoryOptions.DRIVER))) {
                poolOptions = options;
                String[] parts = protocol.split(":", 2);
                values.put(Settings.DRIVER, parts[0]);
                protocol = parts.length > 1 ? parts[1] : "";
            }
            if ("oconnector".equals(values.get(Settings.DRIVER)) && !protocol.isEmpty() && !protocol.equals("tcp")) {
                takeDialect(protocol, options);
            }
            Object secret = options.getValue(Option.valueOf("password"));
            if (secret != null) {
                password = passwordFrom(secret);
            }
            return this;
        }

        /** {@return this builder, with one of {@link Settings}} */
        public <T> Builder set(Setting<T> setting, T value) {
            values.put(setting, setting.read(value));
            return this;
        }

        /** {@return this builder, with a fixed password} */
        public Builder password(CharSequence password) {
            this.password = passwordFrom(password);
            return this;
        }

        /** {@return this builder, with a password that is asked for on each connect} The supplier may block. */
        public Builder password(Supplier<? extends CharSequence> password) {
            this.password = passwordFrom(password);
            return this;
        }

        /** {@return this builder, with a password that is subscribed to on each connect} */
        public Builder password(Publisher<? extends CharSequence> password) {
            this.password = passwordFrom(password);
            return this;
        }

        /** {@return this builder, with a codec that goes before those found by {@link ServiceLoader}} */
        public Builder codec(Codec<?, ?> codec) {
            codecs.add(codec);
            return this;
        }

        /** {@return the configuration} */
        public SluiceConfiguration build() {
            return new SluiceConfiguration(this);
        }

        private void takeDialect(String name, ConnectionFactoryOptions options) {
            SqlDialect dialect = Settings.SQL_DIALECT.read(name.equalsIgnoreCase("postgres") ? "postgresql" : name);
            Object before = values.put(Settings.SQL_DIALECT, dialect);
            if (options.hasOption(Option.valueOf(Settings.SQL_DIALECT.name())) && before != dialect) {
                throw new IllegalArgumentException(
                        "Option sqlDialect contradicts the URL's start, r2dbc:oconnector:" + name);
            }
            values.putIfAbsent(Settings.NATIVE_TYPES, true);
        }

        private static Mono<String> passwordFrom(Object source) {
            if (source instanceof CharSequence text) {
                return Mono.just(text.toString());
            }
            if (source instanceof Publisher<?> publisher) {
                return Mono.from(publisher).flatMap(Builder::passwordFrom);
            }
            if (source instanceof Supplier<?> supplier) {
                return Mono.fromSupplier(supplier)
                        .subscribeOn(Schedulers.boundedElastic())
                        .flatMap(Builder::passwordFrom);
            }
            throw new IllegalArgumentException(
                    "Option password accepts a CharSequence, or a Supplier or Publisher of one");
        }
    }
}
