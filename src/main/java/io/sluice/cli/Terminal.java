package io.sluice.cli;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.text.Json;
import io.sluice.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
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

    /** Logs go to standard error, one line each. */
    static void log(Level least) {
        log(
                least,
                line -> line.getInstant().truncatedTo(ChronoUnit.MILLIS) + " "
                        + line.getLevel().getName() + " " + Printable.of(line.getMessage()));
    }

    /** A handler formats on the thread that logs, so the connection is known here. */
    static void logJson(Level least) {
        log(least, line -> {
            Map<String, Object> fields = new LinkedHashMap<>();
            Long connection = BridgeLog.connection();
            fields.put("time", line.getInstant().truncatedTo(ChronoUnit.MILLIS));
            fields.put("level", line.getLevel().getName());
            if (connection != null) {
                fields.put("connection", connection);
            }
            fields.put("message", line.getMessage().replaceFirst(" \\[connection \\d+]$", ""));
            return Json.of(fields);
        });
    }

    private static void log(Level least, Function<LogRecord, String> form) {
        Loggers.useJdkLoggers();
        ROOT.setLevel(least);
        for (Handler handler : ROOT.getHandlers()) {
            handler.setFormatter(new java.util.logging.Formatter() {
                @Override
                public String format(LogRecord line) {
                    line.setMessage(String.valueOf(formatMessage(line)));
                    return form.apply(line) + "\n";
                }
            });
        }
    }
}
