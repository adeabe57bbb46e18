package io.sluice.bridge;

import java.sql.SQLException;

/** The log {@code io.sluice.bridge}. A database's message may quote a bound value, so only its codes are logged. */
final class BridgeLog {
    private static final System.Logger LOG = System.getLogger("io.sluice.bridge");

    private BridgeLog() {}

    static void info(String line) {
        LOG.log(System.Logger.Level.INFO, line);
    }

    static void warn(String line) {
        LOG.log(System.Logger.Level.WARNING, line);
    }

    static String codes(SQLException failure) {
        return "SQLSTATE " + failure.getSQLState() + ", code " + failure.getErrorCode();
    }

    /** What a client sent cannot start a line of its own, or fill the log. */
    static String printable(String text) {
        return (text.length() > 200 ? text.substring(0, 200) + "..." : text)
                .replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
    }
}
