package io.sluice.cli;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.Bridge;
import io.sluice.text.Quantities;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.logging.Level;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import reactor.core.publisher.Mono;

@Command(
        name = "serve",
        description = "Serves JDBC databases over o-Connector, and prints a URL for each.",
        sortOptions = false)
final class ServeCommand implements Callable<Integer> {
    @Option(
            names = "--target",
            paramLabel = "NAME=JDBC_URL",
            description = "A database to serve. Without one, the embedded database is served as 'demo'.")
    List<String> targets = new ArrayList<>();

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

    @Option(
            names = "--tls-cert",
            paramLabel = "FILE",
            description =
                    "A PEM certificate chain or a PKCS12 file. Its password, if any, is read from SLUICE_TLS_PASSWORD.")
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
            names = "--stop-timeout",
            paramLabel = "TIME",
            description =
                    "After SIGTERM, the time that statements and transactions have to end (default: ${DEFAULT-VALUE}).")
    String stopTimeout = "10s";

    @Override
    public Integer call() {
        Terminal.log(Level.INFO);
        Duration grace = Quantities.duration("--stop-timeout", stopTimeout);
        Bridge bridge = configured().start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> bridge.stop(grace)));
        bridge.urls().forEach(System.out::println);
        bridge.nativeUrls()
                .forEach(url -> System.err.println(
                        "For the database's own types, use " + url.replaceFirst("//[^/]*@", "//USER:PASSWORD@")));
        Mono.fromCompletionStage(bridge.stopped()).block();
        return 0;
    }

    private Bridge.Builder configured() {
        Bridge.Builder builder =
                Bridge.builder().host(host).port(requireNonNullElse(port, certificate == null ? 3855 : 4012));
        for (String target : targets) {
            String[] parts = target.split("=", 2);
            if (parts.length < 2 || parts[0].contains(":")) {
                throw new IllegalArgumentException(
                        "--target takes NAME=JDBC_URL, such as pg=jdbc:postgresql://localhost/postgres");
            }
            builder.target(parts[0].strip(), parts[1]);
        }
        driverPath.forEach(builder::driverPath);
        if (certificate != null) {
            builder.tls(certificate, key, System.getenv("SLUICE_TLS_PASSWORD"));
        } else if (key != null) {
            throw new IllegalArgumentException("--tls-key needs --tls-cert");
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
        if (loginTimeout != null) {
            builder.loginTimeout(Quantities.duration("--login-timeout", loginTimeout));
        }
        return builder;
    }
}
