package io.sluice.bridge;

import static java.util.Objects.requireNonNullElse;

import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.ssl.SslContextBuilder;
import io.sluice.bridge.admin.AdminServer;
import io.sluice.bridge.admin.Readiness;
import io.sluice.bridge.database.target.Target;
import io.sluice.bridge.database.target.TargetRules;
import io.sluice.bridge.database.target.Targets;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.monitor.Meters;
import io.sluice.bridge.monitor.Monitor;
import io.sluice.bridge.server.Limits;
import io.sluice.bridge.server.Listener;
import io.sluice.bridge.server.ServerTls;
import io.sluice.bridge.session.SessionOpener;
import io.sluice.transport.KeepAlive;
import io.sluice.transport.KeyFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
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
    private static final Duration TIME_TO_ANSWER = Duration.ofSeconds(10);

    private final Targets targets;
    private final Listener listener;

    private final Readiness readiness;

    /** What is closed once the last connection has ended. */
    private final Deque<Runnable> cleanUps = new ConcurrentLinkedDeque<>();

    private @Nullable InetSocketAddress admin;

    private Bridge(Targets targets, Listener listener) {
        this.targets = targets;
        this.listener = listener;
        this.readiness = new Readiness(targets.all());
        cleanUps.push(targets::close);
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
        return (listener.isSecure() ? "r2dbcs" : "r2dbc") + ":oconnector" + protocol + "://" + target.publishedLogin()
                + hostAndPort(listener.address()) + "/" + target.name();
    }

    private static String hostAndPort(InetSocketAddress address) {
        String host = address.getAddress().isAnyLocalAddress() ? "127.0.0.1" : address.getHostString();
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
    }

    /** {@return the address of the admin port, as {@code http://HOST:PORT}, if it has one} */
    public Optional<String> adminUrl() {
        return Optional.ofNullable(admin).map(address -> "http://" + hostAndPort(address));
    }

    /** {@return a sentence for each target whose database cannot be used now} It blocks for up to ten seconds. */
    public List<String> unreachableTargets() {
        return problemsOf(readiness);
    }

    private static List<String> problemsOf(Readiness readiness) {
        return readiness.states(TIME_TO_ANSWER).entrySet().stream()
                .filter(target -> !target.getValue().equals(Readiness.REACHABLE))
                .map(target -> "Target " + target.getKey() + " is not ready: " + target.getValue())
                .toList();
    }

    /** {@return a stage that completes once the bridge has stopped} It fails if the bridge could not go on, and has closed its connections. */
    public CompletionStage<Void> stopped() {
        return listener.end();
    }

    /**
     * Stops listening, and tells its clients so. Each connection is closed once it is quiet and has no transaction open.
     *
     * @param grace the time after which the rest are closed too, and their transactions rolled back
     */
    public void stop(Duration grace) {
        listener.stop(grace);
        for (Runnable next = cleanUps.poll(); next != null; next = cleanUps.poll()) {
            next.run();
        }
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
        private Duration keepAliveTimeout = Duration.ofMinutes(1);
        private @Nullable Supplier<SslContextBuilder> identity;
        private @Nullable Consumer<SslContextBuilder> clientTrust;
        private final List<Path> tlsFiles = new ArrayList<>();
        private final Map<String, TargetRules> rules = new HashMap<>();
        private @Nullable String password;
        private Duration slowStatement = Duration.ZERO;
        private @Nullable InetSocketAddress adminAddress;
        private Meters.@Nullable Registration metering;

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
         * {@return this builder, serving TLS and nothing else} Files that change are read again for the next connection.
         *
         * @param certificate a PEM certificate chain, or a PKCS12 file that also holds the key
         * @param key a PKCS#8 PEM key, or null if it is in the first file
         * @param password that of the key or the PKCS12 file, if it has one
         */
        public Builder tls(Path certificate, @Nullable Path key, @Nullable String password) {
            tlsFiles.add(certificate);
            tlsFiles.add(requireNonNullElse(key, certificate));
            identity = () -> KeyFiles.identity(true, certificate, key, password);
            return this;
        }

        /** {@return this builder, accepting only clients whose certificate is signed by one in the PEM file} */
        public Builder requireClientCertificates(Path trusted) {
            tlsFiles.add(trusted);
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

        /** {@return this builder, with the time after which an idle client that has vanished is given up} The default is a minute. Zero leaves it to the system. */
        public Builder keepAliveTimeout(Duration timeout) {
            keepAliveTimeout = require(timeout, !timeout.isNegative(), "A timeout must not be negative");
            return this;
        }

        /** {@return this builder, with the database login that a target uses for clients that bring none} */
        public Builder targetLogin(String target, String user, String password) {
            return rule(target, old -> new TargetRules(user, password, old.maxConnections(), old.idleInTransaction()));
        }

        /** {@return this builder, with the number of connections beyond which logins to one target are refused} */
        public Builder targetMaxConnections(String target, int count) {
            require(count, count > 0, "The limit of connections must be positive");
            return rule(target, old -> new TargetRules(old.user(), old.password(), count, old.idleInTransaction()));
        }

        /** {@return this builder, closing a target's connections that are idle in a transaction for this long} Zero, the default, is no limit. */
        public Builder targetIdleTransactionTimeout(String target, Duration timeout) {
            require(timeout, !timeout.isNegative(), "A timeout must not be negative");
            return rule(target, old -> new TargetRules(old.user(), old.password(), old.maxConnections(), timeout));
        }

        private Builder rule(String target, UnaryOperator<TargetRules> change) {
            rules.put(target, change.apply(rules.getOrDefault(target, TargetRules.NONE)));
            return this;
        }

        /** {@return this builder, with a password that every client must give} The databases then see only the targets' own logins. */
        public Builder password(String password) {
            this.password = require(password, !password.isEmpty(), "The bridge's password must not be empty");
            return this;
        }

        /** {@return this builder, logging statements that take this long, without their literals} Zero, the default, logs none. */
        public Builder logSlowStatements(Duration from) {
            slowStatement = require(from, !from.isNegative(), "The time of a slow statement must not be negative");
            return this;
        }

        /** {@return this builder, with the registry that gets the bridge's meters} It needs {@code io.micrometer:micrometer-core}. */
        public Builder meterRegistry(MeterRegistry registry) {
            metering = Meters.in(registry);
            return this;
        }

        /**
         * {@return this builder, serving probes, metrics and the list of sessions over HTTP} Port 0 takes a free one. It needs
         * {@code io.micrometer:micrometer-registry-prometheus}.
         */
        public Builder admin(String host, int port) {
            adminAddress = InetSocketAddress.createUnresolved(
                    host, require(port, port >= 0 && port <= 65_535, "The admin port must be from 0 to 65535"));
            return this;
        }

        /** {@return a sentence for each thing that would keep the bridge from serving} It tries drivers, certificates and databases, and does not listen. */
        public List<String> check() {
            try (Targets targets = new Targets(jdbcUrls, rules, driverPath, password != null)) {
                ServerTls tls = serverTls();
                return Stream.concat(
                                Stream.ofNullable(tls == null ? null : tls.datesProblem()),
                                problemsOf(new Readiness(targets.all())).stream())
                        .toList();
            } catch (IllegalArgumentException | UncheckedIOException unusable) {
                return List.of(String.valueOf(unusable.getMessage()));
            }
        }

        /** {@return the bridge, listening} It throws {@link UncheckedIOException} if it cannot listen. */
        public Bridge start() {
            Targets targets = new Targets(jdbcUrls, rules, driverPath, password != null);
            MemoryBudget memory = new MemoryBudget(memoryBudget);
            Monitor monitor =
                    new Monitor(targets.all().stream().map(Target::name).toList());
            Runnable undo = targets::close;
            String address = host + ":" + port;
            try {
                Bridge bridge = new Bridge(
                        targets,
                        Listener.start(
                                new InetSocketAddress(host, port),
                                serverTls(),
                                new SessionOpener(targets, memory, monitor, password, slowStatement),
                                new Limits(
                                        maxConnections,
                                        maxRequestSize,
                                        loginTimeout,
                                        new KeepAlive(keepAliveTimeout),
                                        memory)));
                undo = bridge::close;
                if (metering != null) {
                    bridge.cleanUps.push(metering.register(monitor, memory, hostAndPort(bridge.listener.address())));
                }
                if (adminAddress != null) {
                    address = adminAddress.getHostString() + ":" + adminAddress.getPort();
                    AdminServer admin = new AdminServer(
                            new InetSocketAddress(adminAddress.getHostString(), adminAddress.getPort()),
                            bridge.listener,
                            bridge.readiness,
                            monitor,
                            memory);
                    bridge.admin = admin.address();
                    bridge.cleanUps.push(admin::close);
                }
                undo = () -> {};
                return bridge;
            } catch (IOException failure) {
                throw new UncheckedIOException("Cannot listen on " + address + ": " + failure.getMessage(), failure);
            } finally {
                undo.run();
            }
        }

        private @Nullable ServerTls serverTls() {
            Supplier<SslContextBuilder> own = identity;
            Consumer<SslContextBuilder> trust = clientTrust;
            if (own == null) {
                require(this, trust == null, "Client certificates need TLS");
                return null;
            }
            return new ServerTls(
                    () -> {
                        SslContextBuilder tls = own.get();
                        if (trust != null) {
                            trust.accept(tls);
                        }
                        return tls;
                    },
                    List.copyOf(tlsFiles),
                    trust != null);
        }

        private static <T> T require(T value, boolean valid, String rule) {
            if (!valid) {
                throw new IllegalArgumentException(rule);
            }
            return value;
        }
    }
}
