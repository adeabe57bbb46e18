package io.sluice.config;

import io.netty.handler.ssl.SslContextBuilder;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import reactor.netty.resources.LoopResources;

/** Every option. A timeout of zero means no limit. */
public final class Settings {
    private static final List<Setting<?>> ALL = new ArrayList<>();

    /** The protocol: the word after {@code r2dbc:} in a URL. */
    public static final Setting<String> DRIVER = add(Setting.text("driver"));

    /** One host, or several separated by commas, each with an optional port. */
    public static final Setting<String> HOST = add(Setting.text("host"));

    /** The port of each host that names none. The default is the protocol's. */
    public static final Setting<Integer> PORT = add(Setting.number("port", null, 1, 65_535));

    /** The database; for a bridge, the name of a target. */
    public static final Setting<String> DATABASE = add(Setting.text("database"));

    /** The login name. */
    public static final Setting<String> USER = add(Setting.text("user"));

    /** Whether several hosts are tried at random rather than in order. */
    public static final Setting<Boolean> LOAD_BALANCE_HOSTS = add(Setting.flag("loadBalanceHosts", false));

    /** How long a host that failed is tried only after all the others. */
    public static final Setting<Duration> HOST_RECHECK_TIME =
            add(Setting.duration("hostRecheckTime", Duration.ofSeconds(10)));

    /** The time allowed for one host's name lookup, TCP, TLS and login together. */
    public static final Setting<Duration> CONNECT_TIMEOUT =
            add(Setting.duration("connectTimeout", Duration.ofSeconds(10)));

    /** The time that a statement may take, not counting time in the queue or waiting for demand. */
    public static final Setting<Duration> STATEMENT_TIMEOUT = add(Setting.duration("statementTimeout", Duration.ZERO));

    /** The time that the database may wait for a lock. The default is the database's. */
    public static final Setting<Duration> LOCK_WAIT_TIMEOUT = add(Setting.duration("lockWaitTimeout", null));

    /** The time that the server has to answer a cancel, a validation or a logout before the connection is closed. */
    public static final Setting<Duration> RESPONSE_TIMEOUT =
            add(Setting.duration("responseTimeout", Duration.ofSeconds(5)));

    /** How long a statement waits behind a result that has filled {@link #MAX_BUFFER_SIZE} and is not being read. */
    public static final Setting<Duration> STALL_TIMEOUT = add(Setting.duration("stallTimeout", Duration.ofSeconds(5)));

    /** The bytes of a result that are read ahead so that a statement waiting behind it can go on. */
    public static final Setting<Integer> MAX_BUFFER_SIZE = add(Setting.size("maxBufferSize", 16 << 20));

    /** The largest request, row or other message, in bytes. */
    public static final Setting<Integer> MAX_MESSAGE_SIZE = add(Setting.size("maxMessageSize", 64 << 20));

    /** The statements that may wait on one connection. */
    public static final Setting<Integer> MAX_QUEUED_STATEMENTS =
            add(Setting.number("maxQueuedStatements", 100_000, 1, Integer.MAX_VALUE));

    /** Whether the operating system probes an idle connection. */
    public static final Setting<Boolean> TCP_KEEP_ALIVE = add(Setting.flag("tcpKeepAlive", true));

    /** How long a server may leave those probes unanswered before its connection is closed. Zero leaves it to the system. */
    public static final Setting<Duration> TCP_KEEP_ALIVE_TIMEOUT =
            add(Setting.duration("tcpKeepAliveTimeout", Duration.ofMinutes(1)));

    /** The event loops. The default is Reactor Netty's shared ones. */
    public static final Setting<LoopResources> LOOP_RESOURCES =
            add(Setting.object("loopResources", LoopResources.class));

    /** Whether to use TLS, as {@code r2dbcs:} does. */
    public static final Setting<Boolean> SSL = add(Setting.flag("ssl", false));

    /** What TLS verifies. Once TLS is on, the default is {@link SslMode#VERIFY_FULL}. */
    public static final Setting<SslMode> SSL_MODE = add(Setting.choice("sslMode", SslMode.class, null));

    /** A PEM file or key store of the certificates to trust, in place of the JVM's. */
    public static final Setting<String> SSL_ROOT_CERT = add(Setting.text("sslRootCert"));

    /** The password of {@link #SSL_ROOT_CERT}, if that is a key store. */
    public static final Setting<String> SSL_ROOT_CERT_PASSWORD = add(Setting.secret("sslRootCertPassword"));

    /** The client's certificate: a PEM file, or a key store that also holds its key. */
    public static final Setting<String> SSL_CERT = add(Setting.text("sslCert"));

    /** The client's key, as a PKCS#8 PEM file. */
    public static final Setting<String> SSL_KEY = add(Setting.text("sslKey"));

    /** The password of the client's key or key store. */
    public static final Setting<String> SSL_PASSWORD = add(Setting.secret("sslPassword"));

    /** Whether TLS sends the host's name (SNI). */
    public static final Setting<Boolean> SSL_SNI = add(Setting.flag("sslSni", true));

    /** Has the last word on the TLS context. */
    public static final Setting<Function<SslContextBuilder, SslContextBuilder>> SSL_CONTEXT_BUILDER_CUSTOMIZER =
            add(Setting.object("sslContextBuilderCustomizer", Function.class));

    /** o-Connector and MonoDB: whether statements are sent before earlier ones are answered. On MonoDB the default is false, since its server delays a second reply. 4D: whether a batch's next statement is sent before the last one is closed. */
    public static final Setting<Boolean> PIPELINING = add(Setting.flag("pipelining", true));

    /** o-Connector: whether to ask for zstd. */
    public static final Setting<Boolean> COMPRESSION = add(Setting.flag("compression", true));

    /** o-Connector: the database behind the server. */
    public static final Setting<SqlDialect> SQL_DIALECT =
            add(Setting.choice("sqlDialect", SqlDialect.class, SqlDialect.ORACLE));

    /** o-Connector: whether columns have the names and types that the database's usual R2DBC driver gives. A URL that starts {@code r2dbc:oconnector:DIALECT:} sets it. */
    public static final Setting<Boolean> NATIVE_TYPES = add(Setting.flag("nativeTypes", false));

    /** o-Connector: logs in with a connection string that has this {@code Data Source}. */
    public static final Setting<String> DATA_SOURCE = add(Setting.text("dataSource"));

    /** o-Connector: logs in with this connection string, to which the user and password are added. */
    public static final Setting<String> CONNECTION_STRING = add(Setting.secret("connectionString"));

    /** O-Bridge dialect: whether the server writes the length of binary values, as Sluice's bridge does. */
    public static final Setting<Boolean> BINARY_COLUMNS = add(Setting.flag("binaryColumns", false));

    /** The schema of names that have none. On PostgreSQL it is the search path. */
    public static final Setting<String> SCHEMA = add(Setting.text("schema"));

    /** The session's zone, which is that of dates and times that have no offset. */
    public static final Setting<ZoneId> TIME_ZONE = add(Setting.zone("timeZone"));

    /** The name under which the database lists the session. */
    public static final Setting<String> APPLICATION_NAME = add(Setting.text("applicationName"));

    /** The rows that are fetched at a time, unless a statement says otherwise. With 0 the size follows that of the rows. */
    public static final Setting<Integer> FETCH_SIZE = add(Setting.number("fetchSize", 0, 0, Integer.MAX_VALUE));

    /** The database's own session settings; on NuoDB, its connection properties. A URL writes them as {@code name=value;name=value}. */
    public static final Setting<Map<String, String>> OPTIONS = add(Setting.pairs("options"));

    /** NuoDB: whether the host is a transaction engine rather than an admin. */
    public static final Setting<Boolean> DIRECT = add(Setting.flag("direct", false));

    /** NuoDB: the load balancer's query, which chooses the engine. */
    public static final Setting<String> LB_QUERY = add(Setting.text("LBQuery"));

    /** NuoDB: the name of a registered load balancer policy. */
    public static final Setting<String> LB_POLICY = add(Setting.text("LBPolicy"));

    /** NuoDB: whether the admin gives the engine's address inside the cluster. */
    public static final Setting<Boolean> PREFER_INTERNAL_ADDRESS = add(Setting.flag("PreferInternalAddress", false));

    /** NuoDB: the ciphers offered without TLS, separated by commas. The default is {@code AES-256-CTR,RC4}. */
    public static final Setting<String> CIPHERS = add(Setting.text("ciphers"));

    /** NuoDB: the prepared statements that a connection keeps open. */
    public static final Setting<Integer> PREPARED_STATEMENT_CACHE_QUERIES =
            add(Setting.number("preparedStatementCacheQueries", 64, 0, 900));

    /** 4D: the version named at login. The default is {@code 0.1a}. */
    public static final Setting<String> PROTOCOL_VERSION = add(Setting.text("protocolVersion"));

    /** 4D: the formats in which pictures are wanted, separated by commas. Any other is converted to the first. */
    public static final Setting<String> PREFERRED_IMAGE_TYPES = add(Setting.text("preferredImageTypes"));

    /** 4D and MonoDB: how to log in. */
    public static final Setting<LoginMethod> LOGIN_METHOD =
            add(Setting.choice("loginMethod", LoginMethod.class, LoginMethod.PASSWORD));

    private Settings() {}

    static List<Setting<?>> all() {
        return ALL;
    }

    private static <T> Setting<T> add(Setting<T> setting) {
        ALL.add(setting);
        return setting;
    }
}
