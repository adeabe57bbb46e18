package io.sluice.bridge.database.sqlite;

import java.sql.SQLException;

/** SQLite has result codes, and no SQLSTATE. The driver gives the primary code as a number, and the extended one by name in its message. */
final class SqliteErrors {
    private SqliteErrors() {}

    static String stateOf(SQLException failure) {
        String message = String.valueOf(failure.getMessage());
        return switch (message.startsWith("[") ? message.substring(1, Math.max(1, message.indexOf(']'))) : "") {
            case "SQLITE_CONSTRAINT_PRIMARYKEY", "SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_ROWID" -> "23505";
            case "SQLITE_CONSTRAINT_NOTNULL" -> "23502";
            case "SQLITE_CONSTRAINT_FOREIGNKEY" -> "23503";
            case "SQLITE_CONSTRAINT_CHECK" -> "23514";
            case "SQLITE_BUSY_SNAPSHOT" -> "40001";
            default -> ofPrimaryCode(failure.getErrorCode(), message);
        };
    }

    private static String ofPrimaryCode(int code, String message) {
        return switch (code) {
            case 1 -> ofGeneralError(message);
            case 3, 23 -> "42501";
            case 5, 6 -> "HYT00";
            case 7, 13 -> "53000";
            case 8 -> "25006";
            case 9 -> "57014";
            case 10, 11, 14, 26 -> "58030";
            case 18 -> "22001";
            case 19 -> "23000";
            case 20 -> "22005";
            default -> "HY000";
        };
    }

    /** One code stands for every error in the SQL, and for a few in its values. */
    private static String ofGeneralError(String message) {
        if (message.contains("(integer overflow)")) {
            return "22003";
        }
        if (message.contains("(malformed JSON)")) {
            return "22032";
        }
        if (message.contains("(no such table")) {
            return "42S02";
        }
        if (message.contains("(no such column")) {
            return "42S22";
        }
        if (message.contains("(no such savepoint")) {
            return "3B001";
        }
        return message.matches("(?s).*\\(cannot .*transaction.*") ? "25000" : "42000";
    }
}
