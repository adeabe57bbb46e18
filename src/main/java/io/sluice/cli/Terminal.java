package io.sluice.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.temporal.ChronoUnit;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import reactor.util.Loggers;

/** What is at the other end of the standard streams, and what is safe to show there. */
final class Terminal {
    /** Held, or the logging library would forget its settings. */
    private static final Logger ROOT = Logger.getLogger("");

    private Terminal() {}

    @SuppressWarnings("SystemConsoleNull") // A guess for systems without /proc.
    static boolean isTerminal(int descriptor) {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString()
                    .matches("/dev/(pts/|tty|console).*");
        } catch (IOException | UnsupportedOperationException noProc) {
            return System.console() != null;
        }
    }

    static boolean outputIsFile() {
        return Files.isRegularFile(Path.of("/dev/stdout"));
    }

    static boolean isControl(int character) {
        return Character.isISOControl(character)
                || (character >= 0x2028 && character <= 0x202E)
                || (character >= 0x2066 && character <= 0x2069);
    }

    /** Control characters, and those that reorder text, become escapes. */
    static String printable(String text) {
        StringBuilder shown = new StringBuilder(text.length());
        for (int index = 0; index < text.length(); index++) {
            char character = text.charAt(index);
            int named = "\n\r\t".indexOf(character);
            if (named >= 0) {
                shown.append('\\').append("nrt".charAt(named));
            } else if (isControl(character)) {
                shown.append(String.format("\\u%04x", (int) character));
            } else {
                shown.append(character);
            }
        }
        return shown.toString();
    }

    /** Logs go to standard error, one line each. */
    static void log(Level least) {
        Loggers.useJdkLoggers();
        ROOT.setLevel(least);
        for (Handler handler : ROOT.getHandlers()) {
            handler.setFormatter(new java.util.logging.Formatter() {
                @Override
                public String format(LogRecord line) {
                    return line.getInstant().truncatedTo(ChronoUnit.MILLIS) + " "
                            + line.getLevel().getName() + " " + printable(formatMessage(line)) + "\n";
                }
            });
        }
    }
}
