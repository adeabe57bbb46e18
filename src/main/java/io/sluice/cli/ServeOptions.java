package io.sluice.cli;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.Bridge;
import io.sluice.text.Quantities;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The settings of {@code serve}, each of which is a flag and a key of its file. */
final class ServeOptions {
    enum LogFormat {
        TEXT,
        JSON
    }

    @Option(
            names = "--target",
            paramLabel = "NAME=JDBC_URL",
            description = "A database to serve. Without one, the embedded database is served as 'demo'.")
    List<String> targets = new ArrayList<>();

    @Option(
            names = "--target-user",
            paramLabel = "NAME=USER",
            description = "A target's login, for clients that bring none.")
    List<String> users = new ArrayList<>();

    @Option(
            names = "--target-password",
            paramLabel = "NAME=SECRET",
            description = "That login's password. Write $${env:VARIABLE} or $${file:PATH} to keep it out of ps.")
    List<String> passwords = new ArrayList<>();

    @Option(
            names = "--target-max-connections",
            paramLabel = "NAME=N",
            description = "Logins to one target beyond this are refused.")
    List<String> targetLimits = new ArrayList<>();

    @Option(
            names = "--target-idle-transaction-timeout",
            paramLabel = "NAME=TIME",
            description = "Closes a connection that is idle in a transaction for this long.")
    List<String> idleLimits = new ArrayList<>();

    @Option(
            names = "--password",
            paramLabel = "SECRET",
            description = "A password that every client must give. The databases then see only the targets' logins.")
    @Nullable
    String password;

    @Option(
            names = "--admin-port",
            paramLabel = "N",
            description = "Serves probes, metrics and sessions over HTTP; 0 takes a free port (default: off).")
    @Nullable
    Integer adminPort;

    @Option(names = "--admin-host", description = "The address of the admin port (default: ${DEFAULT-VALUE}).")
    String adminHost = "127.0.0.1";

    @Option(names = "--log-format", description = "text (the default) or json.")
    LogFormat logFormat = LogFormat.TEXT;

    @Option(
            names = "--slow-statement",
            paramLabel = "TIME",
            description = "Logs statements that take this long, without their literals.")
    @Nullable
    String slowStatement;

    @Option(
            names = "--tls-password",
            paramLabel = "SECRET",
            description = "That of the key or the PKCS12 file (default: SLUICE_TLS_PASSWORD).")
    @Nullable
    String tlsPassword;

    @Option(names = "--host", description = "The address to listen on (default: ${DEFAULT-VALUE}).")
    String host = "127.0.0.1";

    @Option(names = "--port", description = "The port; 0 takes a free one (default: 3855, or 4012 with TLS).")
    @Nullable
    Integer port;

    @Option(
            names = "--driver-path",
            paramLabel = "PATH",
            description = "A jar, or a directory of jars, with further JDBC drivers.")
    List<Path> driverPath = new ArrayList<>();

    @Option(names = "--tls-cert", paramLabel = "FILE", description = "A PEM certificate chain or a PKCS12 file. ")
    @Nullable
    Path certificate;

    @Option(
            names = "--tls-key",
            paramLabel = "FILE",
            description = "The PKCS#8 PEM key, if it is in a file of its own.")
    @Nullable
    Path key;

    @Option(
            names = "--tls-client-ca",
            paramLabel = "FILE",
            description = "Accept only clients whose certificate is signed by one in this PEM file.")
    @Nullable
    Path clientAuthority;

    @Option(
            names = "--max-connections",
            paramLabel = "N",
            description = "Logins beyond this are refused (default: 2000).")
    @Nullable
    Integer maxConnections;

    @Option(names = "--max-request-size", paramLabel = "SIZE", description = "The largest request (default: 64MiB).")
    @Nullable
    String maxRequestSize;

    @Option(
            names = "--memory-budget",
            paramLabel = "SIZE",
            description = "The heap that requests and rows may take together (default: half of it).")
    @Nullable
    String memoryBudget;

    @Option(
            names = "--login-timeout",
            paramLabel = "TIME",
            description = "The time that a client has to log in (default: 10s).")
    @Nullable
    String loginTimeout;

    @Option(
            names = "--keep-alive-timeout",
            paramLabel = "TIME",
            description = "The time after which a client that has vanished is given up (default: 1m).")
    @Nullable
    String keepAliveTimeout;

    @Option(
            names = "--stop-timeout",
            paramLabel = "TIME",
            description =
                    "After SIGTERM, the time that statements and transactions have to end (default: ${DEFAULT-VALUE}).")
    String stopTimeout = "10s";

    Duration grace() {
        return Quantities.duration("--stop-timeout", stopTimeout);
    }

    /** Throws for what is wrong only in combination. */
    Bridge.Builder builder() {
        if (key != null && certificate == null) {
            throw new IllegalArgumentException("--tls-key needs --tls-cert");
        }
        if (!byTarget("--target-user", users)
                .keySet()
                .containsAll(byTarget("--target-password", passwords).keySet())) {
            throw new IllegalArgumentException("--target-password needs --target-user");
        }
        return applyEach();
    }

    /** Throws for a value that is wrong by itself. */
    Bridge.Builder applyEach() {
        Bridge.Builder builder =
                Bridge.builder().host(host).port(requireNonNullElse(port, certificate == null ? 3855 : 4012));
        grace();
        for (String target : targets) {
            byTarget("--target", List.of(target)).forEach((name, url) -> builder.target(name, Secrets.expand(url)));
        }
        Map<String, String> secrets = byTarget("--target-password", passwords);
        secrets.replaceAll((name, secret) -> Secrets.expand(secret));
        byTarget("--target-user", users)
                .forEach((name, user) ->
                        builder.targetLogin(name, Secrets.expand(user), secrets.getOrDefault(name, "")));
        byTarget("--target-max-connections", targetLimits)
                .forEach((name, count) ->
                        builder.targetMaxConnections(name, count.matches("\\d{1,9}") ? Integer.parseInt(count) : 0));
        byTarget("--target-idle-transaction-timeout", idleLimits)
                .forEach((name, time) -> builder.targetIdleTransactionTimeout(
                        name, Quantities.duration("--target-idle-transaction-timeout", time)));
        if (password != null) {
            builder.password(Secrets.expand(password));
        }
        if (adminPort != null) {
            builder.admin(adminHost, adminPort);
        }
        if (slowStatement != null) {
            builder.logSlowStatements(Quantities.duration("--slow-statement", slowStatement));
        }
        String keyPassword = tlsPassword == null ? System.getenv("SLUICE_TLS_PASSWORD") : Secrets.expand(tlsPassword);
        driverPath.forEach(builder::driverPath);
        if (certificate != null) {
            builder.tls(certificate, key, keyPassword);
        }
        if (clientAuthority != null) {
            builder.requireClientCertificates(clientAuthority);
        }
        if (maxConnections != null) {
            builder.maxConnections(maxConnections);
        }
        if (maxRequestSize != null) {
            builder.maxRequestSize(Quantities.size("--max-request-size", maxRequestSize));
        }
        if (memoryBudget != null) {
            builder.memoryBudget(Quantities.largeSize("--memory-budget", memoryBudget));
        }
        if (keepAliveTimeout != null) {
            builder.keepAliveTimeout(Quantities.duration("--keep-alive-timeout", keepAliveTimeout));
        }
        if (loginTimeout != null) {
            builder.loginTimeout(Quantities.duration("--login-timeout", loginTimeout));
        }
        return builder;
    }

    private static Map<String, String> byTarget(String flag, List<String> pairs) {
        Map<String, String> values = new LinkedHashMap<>();
        for (String pair : pairs) {
            String[] parts = pair.split("=", 2);
            if (parts.length < 2 || parts[0].contains(":")) {
                throw new IllegalArgumentException(flag
                        + (flag.equals("--target")
                                ? " takes NAME=JDBC_URL, such as pg=jdbc:postgresql://localhost/postgres"
                                : " takes a target's name, an equals sign and a value"));
            }
            values.put(parts[0].strip(), parts[1]);
        }
        return values;
    }
}
