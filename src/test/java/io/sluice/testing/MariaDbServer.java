package io.sluice.testing;

import static io.sluice.testing.Queries.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** A real MariaDB on loopback, started on first use from the installed binaries, and ended with the JVM. */
public final class MariaDbServer {
    private static String address;

    private MariaDbServer() {}

    /** It skips the test if MariaDB is not installed, unless the property {@code sluice.requireMariaDb} says to fail it. */
    public static synchronized String address() {
        Optional<Path> server = find("mariadbd");
        assertThat(server.isPresent() || !Boolean.getBoolean("sluice.requireMariaDb"))
                .as("mariadbd is installed")
                .isTrue();
        assumeTrue(server.isPresent(), "mariadbd is not installed");
        try {
            address = address != null ? address : start(server.orElseThrow());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        return address;
    }

    private static Optional<Path> find(String program) {
        return Stream.of((System.getenv("PATH") + File.pathSeparator + "/usr/sbin").split(File.pathSeparator, -1))
                .map(directory -> Path.of(directory, program))
                .filter(Files::isExecutable)
                .findFirst();
    }

    private static String start(Path server) throws IOException {
        Path home = Files.createTempDirectory("sluice-mariadb");
        List<String> common = List.of(
                "--no-defaults",
                "--datadir=" + home.resolve("data"),
                "--user=" + System.getProperty("user.name"),
                "--innodb-log-file-size=8M",
                "--innodb-flush-log-at-trx-commit=0");
        Process install =
                run(home, find("mariadb-install-db").orElseThrow(), common, "--skip-test-db", "--skip-name-resolve");
        assertThat(install.onExit().join().exitValue())
                .as(Files.readString(home.resolve("log")))
                .isZero();
        Path setUp = Files.writeString(
                home.resolve("setup.sql"),
                "create database tests;\ngrant all on *.* to " + Databases.USER + "@'127.0.0.1' identified by '"
                        + Databases.PASSWORD + "' with grant option;\n");
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Process process = run(
                home,
                server,
                common,
                "--bind-address=127.0.0.1",
                "--port=" + port,
                "--socket=" + home.resolve("socket"),
                "--skip-name-resolve",
                "--init-file=" + setUp,
                "--character-set-server=utf8mb4",
                "--max-allowed-packet=128M");
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            process.destroyForcibly().onExit().join();
            FileSystemUtils.deleteRecursively(home.toFile());
        }));
        eventually(() -> assertThat(Files.readString(home.resolve("log"))).contains("ready for connections"));
        return "127.0.0.1:" + port;
    }

    private static Process run(Path home, Path program, List<String> common, String... more) throws IOException {
        return new ProcessBuilder(Stream.of(List.of(program.toString()), common, List.of(more))
                        .flatMap(List::stream)
                        .toList())
                .redirectErrorStream(true)
                .redirectOutput(home.resolve("log").toFile())
                .start();
    }
}
