package io.sluice.cli;

import static java.util.Objects.requireNonNullElse;

import java.io.BufferedReader;
import java.io.Console;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;

/** Asks for a password without showing it. */
@SuppressWarnings("SystemConsoleNull") // Only Java 22 to 24 always have a console, and theirs can prompt too.
final class Prompt {
    private static final File TERMINAL = new File("/dev/tty");

    private Prompt() {}

    static boolean isPossible() {
        return System.console() != null || stty("-g");
    }

    static String password() {
        Console console = System.console();
        if (console != null) {
            return String.valueOf(requireNonNullElse(console.readPassword("Password: "), new char[0]));
        }
        // Java has no console once input or output is redirected, though the terminal is still there.
        if (!stty("-echo")) {
            throw new IllegalArgumentException("There is no terminal to ask for the password on: set SLUICE_PASSWORD");
        }
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stty("echo")));
        System.err.print("Password: ");
        try (BufferedReader terminal = Files.newBufferedReader(TERMINAL.toPath())) {
            return requireNonNullElse(terminal.readLine(), "");
        } catch (IOException failure) {
            throw new UncheckedIOException("Cannot read the password", failure);
        } finally {
            stty("echo");
            System.err.println();
        }
    }

    private static boolean stty(String setting) {
        try {
            return new ProcessBuilder("stty", setting)
                            .redirectInput(TERMINAL)
                            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                            .redirectErrorStream(true)
                            .start()
                            .onExit()
                            .join()
                            .exitValue()
                    == 0;
        } catch (IOException noTerminal) {
            return false;
        }
    }
}
