package io.sluice.bridge.log;

import io.sluice.protocol.Diagnostic;
import java.sql.SQLException;

/** The log {@code io.sluice.bridge}. A database's message may quote a bound value, so only its codes are logged. */
public final class BridgeLog {
    private static final System.Logger LOG = System.getLogger("io.sluice.bridge");

    private BridgeLog() {}

    public static void info(String line) {
        LOG.log(System.Logger.Level.INFO, line);
    }

    public static void warn(String line) {
        LOG.log(System.Logger.Level.WARNING, line);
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
