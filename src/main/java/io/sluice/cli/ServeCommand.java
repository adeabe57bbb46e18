package io.sluice.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.Bridge;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.transport.ZstdContexts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.logging.Level;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "serve",
        description = "Serves JDBC databases over o-Connector, and prints a URL for each.",
        sortOptions = false)
final class ServeCommand implements Callable<Integer> {
    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "A properties file with any of the settings below. Flags win.")
    @Nullable
    Path config;

    @Option(
            names = "--check",
            description = "Only tries the drivers, certificates and databases, and exits with 0 or 1.")
    boolean check;

    @CommandLine.Mixin
    ServeOptions flags = new ServeOptions();

    @CommandLine.Spec
    CommandLine.Model.@Nullable CommandSpec spec;

    @Override
    public Integer call() {
        ServeOptions options = config == null
                ? flags
                : ConfigFile.merge(config, requireNonNull(spec).commandLine().getParseResult());
        boolean json = options.logFormat == ServeOptions.LogFormat.JSON;
        if (json) {
            Terminal.logJson(Level.INFO);
        } else {
            Terminal.log(Level.INFO);
        }
        // This warns now, rather than at the first login, if zstd cannot be loaded.
        ZstdContexts.isAvailable();
        return check ? check(options.builder()) : serve(options, json ? BridgeLog::info : System.err::println);
    }

    private static int check(Bridge.Builder builder) {
        List<String> problems = builder.check();
        problems.forEach(BridgeLog::warn);
        if (problems.isEmpty()) {
            System.out.println("Every target is ready");
        }
        return problems.isEmpty() ? 0 : 1;
    }

    private static int serve(ServeOptions options, Consumer<String> hints) {
        Duration grace = options.grace();
        Bridge bridge = options.builder().start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> bridge.stop(grace)));
        bridge.adminUrl().ifPresent(url -> hints.accept("The admin port is at " + url));
        bridge.nativeUrls()
                .forEach(url -> hints.accept(
                        "For the database's own types, use " + url.replaceFirst("//[^/]*@", "//USER:PASSWORD@")));
        bridge.urls().forEach(System.out::println);
        bridge.unreachableTargets().forEach(BridgeLog::warn);
        // The shutdown hook would wait for work that a failed bridge cannot finish.
        bridge.stopped()
                .exceptionally(fatal -> {
                    try {
                        System.err.println("sluice: "
                                + requireNonNullElse(fatal.getCause(), fatal).getMessage());
                    } finally {
                        Runtime.getRuntime().halt(1);
                    }
                    return null;
                })
                .toCompletableFuture()
                .join();
        return 0;
    }
}
