package io.sluice.bridge.log;

import io.sluice.protocol.Diagnostic;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The log {@code io.sluice.bridge}. A database's message may quote a bound value, so only its codes are logged. */
public final class BridgeLog {
    private static final System.Logger LOG = System.getLogger("io.sluice.bridge");

    private static final ThreadLocal<@Nullable Long> CONNECTION = new ThreadLocal<>();

    private BridgeLog() {}

    /** Runs work whose lines all carry the connection's number. */
    public static void about(long connection, Runnable work) {
        Long outer = CONNECTION.get();
        CONNECTION.set(connection);
        try {
            work.run();
        } finally {
            CONNECTION.set(outer);
        }
    }

    /** The connection that this thread is working for, if any. */
    public static @Nullable Long connection() {
        return CONNECTION.get();
    }

    public static void info(String line) {
        LOG.log(System.Logger.Level.INFO, () -> withConnection(line));
    }

    public static void warn(String line) {
        LOG.log(System.Logger.Level.WARNING, () -> withConnection(line));
    }

    private static String withConnection(String line) {
        return connection() == null ? line : line + " [connection " + connection() + "]";
    }

    public static String codes(SQLException failure) {
        return codes(new Diagnostic("", failure.getSQLState(), failure.getErrorCode()));
    }

    public static String codes(Diagnostic failure) {
        return "SQLSTATE " + failure.sqlState() + ", code " + failure.code();
    }

    /** Cuts and masks what a client sent, so that it can neither start a line of its own nor fill the log. */
    public static String printable(String text) {
        return (text.length() > 200 ? text.substring(0, 200) + "..." : text)
                .replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
    }
}
