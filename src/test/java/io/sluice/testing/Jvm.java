package io.sluice.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Another JVM on the tests' class path. It is killed when the test ends. */
public record Jvm(Process process, BufferedReader out, Path errorFile) {
    public static Jvm start(String heap, Class<?> main, String... arguments) throws IOException {
        return start(Map.of(), heap, main, arguments);
    }

    public static Jvm start(Map<String, String> environment, String heap, Class<?> main, String... arguments)
            throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + heap,
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:+UseSerialGC",
                "--enable-native-access=ALL-UNNAMED",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
        command.addAll(List.of(arguments));
        Path errorFile = Files.createTempFile("sluice", ".err");
        ProcessBuilder builder = new ProcessBuilder(command).redirectError(errorFile.toFile());
        builder.environment().putAll(environment);
        Process process = builder.start();
        Guards.<AutoCloseable>closing(() -> {
            process.destroyForcibly().waitFor();
            Files.delete(errorFile);
        });
        return new Jvm(process, process.inputReader(UTF_8), errorFile);
    }

    public String errors() throws IOException {
        return Files.readString(errorFile);
    }

    /** All that it prints, once it has ended with the status. */
    public String output(int status) throws IOException {
        String text = out.lines().map(line -> line + "\n").collect(Collectors.joining());
        assertThat(process.onExit().join().exitValue()).as(text + errors()).isEqualTo(status);
        return text;
    }
}
