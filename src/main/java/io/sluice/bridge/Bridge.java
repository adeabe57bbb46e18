package io.sluice.bridge;

import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import io.sluice.bridge.database.Target;
import io.sluice.bridge.database.Targets;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.server.Limits;
import io.sluice.bridge.server.Listener;
import io.sluice.bridge.server.ServerTls;
import io.sluice.bridge.session.Sessions;
import io.sluice.transport.KeyFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * A running o-Connector server. Each TCP connection is one JDBC connection to one of its targets.
 *
 * <pre>{@code
 * try (Bridge bridge = Bridge.start()) {
 *     ConnectionFactory factory = ConnectionFactories.get(bridge.url());
 * }
 * }</pre>
 */
public final class Bridge implements AutoCloseable {
    private final Targets targets;
    private final Listener listener;

    private Bridge(Targets targets, Listener listener) {
        this.targets = targets;
        this.listener = listener;
    }

    /** {@return a bridge on a free loopback port, over a new embedded database} It needs H2 on the class path. */
    public static Bridge start() {
        return builder().start();
    }

    /** {@return a builder whose defaults are those of {@link #start}} */
    public static Builder builder() {
        return new Builder();
    }

    /** {@return the port that it listens on} */
    public int port() {
        return listener.address().getPort();
    }

    /** {@return the R2DBC URL of the first target} */
    public String url() {
        return urls().get(0);
    }

    /** {@return the R2DBC URL of each target} Only that of the embedded database carries a login. */
    public List<String> urls() {
        return targets.all().stream()
                .map(target -> urlOf(target, "") + "?sqlDialect=" + dialectOf(target))
                .toList();
    }

    /** {@return the URL of the first target that gives columns the database's own names and types} */
    public String nativeUrl() {
        return nativeUrls().get(0);
    }

    /** {@return for each target, the URL that gives columns the database's own names and types} */
    public List<String> nativeUrls() {
        return targets.all().stream()
                .map(target -> urlOf(target, ":" + dialectOf(target)))
                .toList();
    }

    private static String dialectOf(Target target) {
        return target.dialect().name().toLowerCase(Locale.ROOT);
    }

    private String urlOf(Target target, String protocol) {
        InetSocketAddress address = listener.address();
        String host = address.getAddress().isAnyLocalAddress() ? "127.0.0.1" : address.getHostString();
        return (listener.isSecure() ? "r2dbcs" : "r2dbc") + ":oconnector" + protocol + "://" + target.publishedLogin()
                + (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort() + "/" + target.name();
    }

    /** {@return a stage that completes once the bridge has stopped} It fails if the bridge could not go on, and has closed its connections. */
    public CompletionStage<Void> stopped() {
        return listener.end();
    }

    /**
     * Stops listening, and closes each connection as soon as it has no statement running and no transaction open.
     *
     * @param grace the time after which the rest are closed too, and their transactions rolled back
     */
    public void stop(Duration grace) {
        listener.stop(grace);
        targets.close();
    }

    /** Stops at once. */
    @Override
    public void close() {
        stop(Duration.ZERO);
    }

    /** Configures a bridge. */
    public static final class Builder {
        private final Map<String, String> jdbcUrls = new LinkedHashMap<>();
        private final List<Path> driverPath = new ArrayList<>();
        private String host = "127.0.0.1";
        private int port;
        private int maxConnections = 2000;
        private int maxRequestSize = 64 << 20;
        private long memoryBudget = Runtime.getRuntime().maxMemory() / 2;
        private Duration loginTimeout = Duration.ofSeconds(10);
        private @Nullable Supplier<SslContextBuilder> identity;
        private @Nullable Consumer<SslContextBuilder> clientTrust;

        private Builder() {}

        /** {@return this builder, with the address to listen on} The default is 127.0.0.1. */
        public Builder host(String host) {
            this.host = host;
            return this;
        }

        /** {@return this builder, with the port to listen on} The default, 0, takes a free one. */
        public Builder port(int port) {
            this.port = require(port, port >= 0 && port <= 65_535, "The port must be from 0 to 65535");
            return this;
        }

        /** {@return this builder, with a database that clients choose by the name} With no target, the embedded database is served as {@code demo}. */
        public Builder target(String name, String jdbcUrl) {
            require(
                    name,
                    name.matches("[A-Za-z0-9_][A-Za-z0-9_.-]*"),
                    "A target's name may have only letters, digits and _ . -");
            require(name, jdbcUrls.putIfAbsent(name, jdbcUrl.strip()) == null, "There are two targets named " + name);
            return this;
        }

        /** {@return this builder, with a jar, or a directory of jars, that holds further JDBC drivers} */
        public Builder driverPath(Path jarOrDirectory) {
            driverPath.add(jarOrDirectory);
            return this;
        }

        /**
         * {@return this builder, serving TLS and nothing else}
         *
         * @param certificate a PEM certificate chain, or a PKCS12 file that also holds the key
         * @param key a PKCS#8 PEM key, or null if it is in the first file
         * @param password that of the key or the PKCS12 file, if it has one
         */
        public Builder tls(Path certificate, @Nullable Path key, @Nullable String password) {
            identity = () -> KeyFiles.identity(true, certificate, key, password);
            return this;
        }

        /** {@return this builder, accepting only clients whose certificate is signed by one in the PEM file} */
        public Builder requireClientCertificates(Path trusted) {
            clientTrust = tls -> KeyFiles.trust(tls, trusted, null);
            return this;
        }

        /** {@return this builder, with the number of connections beyond which logins are refused} The default is 2000. */
        public Builder maxConnections(int count) {
            maxConnections = require(count, count > 0, "The limit of connections must be positive");
            return this;
        }

        /** {@return this builder, with the size of the largest request} The default is 64 MiB. */
        public Builder maxRequestSize(int bytes) {
            maxRequestSize = require(
                    bytes, bytes >= 1 << 10 && bytes <= 1 << 30, "The largest request must be from 1 KiB to 1 GiB");
            return this;
        }

        /** {@return this builder, with the heap that the requests and rows of all connections may take} A statement that would exceed it fails. The default is half of the heap. */
        public Builder memoryBudget(long bytes) {
            memoryBudget = require(bytes, bytes >= 1 << 20, "The memory budget must be at least 1 MiB");
            return this;
        }

        /** {@return this builder, with the time that a client has for TLS and login} The default is 10 seconds. */
        public Builder loginTimeout(Duration timeout) {
            loginTimeout = require(timeout, timeout.toMillis() > 0, "The login timeout must be positive");
            return this;
        }

        /** {@return the bridge, listening} It throws {@link UncheckedIOException} if it cannot listen. */
        public Bridge start() {
            Targets targets = new Targets(jdbcUrls, driverPath);
            try {
                MemoryBudget memory = new MemoryBudget(memoryBudget);
                Limits limits = new Limits(maxConnections, maxRequestSize, loginTimeout, memory);
                return new Bridge(
                        targets,
                        Listener.start(
                                new InetSocketAddress(host, port), serverTls(), new Sessions(targets, memory), limits));
            } catch (IOException failure) {
                targets.close();
                throw new UncheckedIOException(
                        "Cannot listen on " + host + ":" + port + ": " + failure.getMessage(), failure);
            } catch (RuntimeException failure) {
                targets.close();
                throw failure;
            }
        }

        private @Nullable ServerTls serverTls() throws SSLException {
            if (identity == null) {
                require(this, clientTrust == null, "Client certificates need TLS");
                return null;
            }
            SslContextBuilder tls = identity.get().sslProvider(SslProvider.JDK);
            if (clientTrust != null) {
                clientTrust.accept(tls);
            }
            return new ServerTls(((JdkSslContext) tls.build()).context(), clientTrust != null);
        }

        private static <T> T require(T value, boolean valid, String rule) {
            if (!valid) {
                throw new IllegalArgumentException(rule);
            }
            return value;
        }
    }
}
