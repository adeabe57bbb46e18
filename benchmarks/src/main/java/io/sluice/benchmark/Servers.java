package io.sluice.benchmark;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** PostgreSQL and the Java servers, each in a process of its own on loopback. Closing ends them all. */
final class Servers implements AutoCloseable {
    static final String USER = "postgres";
    static final String PASSWORD = "benchmark";

    /** A server that has said where it listens. */
    record Started(Process process, int port) {}

    private final EmbeddedPostgres postgres = EmbeddedPostgres.builder()
            .setLocaleConfig("locale", "C")
            .setServerConfig("shared_buffers", "512MB")
            .setServerConfig("max_connections", "500")
            .setServerConfig("max_parallel_workers_per_gather", "0")
            .setServerConfig("synchronize_seqscans", "off")
            .start();
    private final Queue<Process> processes = new ConcurrentLinkedQueue<>();

    Servers() throws IOException {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> processes.forEach(Process::destroyForcibly)));
    }

    int postgresPort() {
        return postgres.getPort();
    }

    String postgresUrl() {
        return "jdbc:postgresql://127.0.0.1:" + postgresPort() + "/postgres";
    }

    /** It has the targets {@code pg} and {@code h2}. */
    Started bridge(int port, String heap, String... flags) throws IOException {
        List<String> arguments = new ArrayList<>(List.of(
                "-Xmx" + heap,
                "-jar",
                "../target/sluice-cli.jar",
                "serve",
                "--port",
                "" + port,
                "--target",
                "pg=" + postgresUrl(),
                "--target",
                "h2=jdbc:h2:mem:items;DB_CLOSE_DELAY=-1;USER=" + USER + ";PASSWORD=" + PASSWORD));
        arguments.addAll(List.of(flags));
        return listening(java(false, arguments.toArray(String[]::new)));
    }

    Started h2() throws IOException {
        return listening(java(
                false,
                "-Xmx3g",
                "-Dh2.bindAddress=127.0.0.1",
                "org.h2.tools.Server",
                "-tcp",
                "-tcpPort",
                "0",
                "-ifNotExists"));
    }

    /** Starts one of the test suite's servers, and returns its URL. */
    String testServer(String name) throws IOException {
        String classPath = String.join(
                File.pathSeparator,
                "../target/test-classes",
                "../target/classes",
                Files.readString(Path.of("../target/test-classpath")));
        return java(false, "-cp", classPath, "io.sluice.testing.Servers", name)
                .inputReader()
                .readLine();
    }

    static String sluiceUrl(String hosts, String target) {
        return "r2dbc:oconnector:" + (target.equals("pg") ? "postgresql" : "h2") + "://" + USER + ":" + PASSWORD + "@"
                + hosts + "/" + target + "?applicationName=benchmark";
    }

    Process java(boolean showErrors, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseG1GC",
                "-cp",
                System.getProperty("java.class.path")));
        command.addAll(List.of(arguments));
        Process process = new ProcessBuilder(command)
                .redirectError(showErrors ? ProcessBuilder.Redirect.INHERIT : ProcessBuilder.Redirect.DISCARD)
                .start();
        processes.add(process);
        return process;
    }

    private static Started listening(Process process) throws IOException {
        Matcher port = Pattern.compile(":(\\d+)[/ ]")
                .matcher(String.valueOf(process.inputReader().readLine()));
        if (!port.find()) {
            throw new IOException("A server did not start");
        }
        return new Started(process, Integer.parseInt(port.group(1)));
    }

    @Override
    public void close() throws IOException {
        processes.forEach(Process::destroyForcibly);
        postgres.close();
    }
}
