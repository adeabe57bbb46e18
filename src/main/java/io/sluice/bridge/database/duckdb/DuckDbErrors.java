package io.sluice.bridge.database.duckdb;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** DuckDB's driver gives neither a code nor a SQLSTATE. Each message starts with the type of its error. */
final class DuckDbErrors {
    private static final Pattern TYPE = Pattern.compile("([A-Z][A-Za-z ]*) Error: ");

    private DuckDbErrors() {}

    static String stateOf(String message) {
        // The driver may put an error of its own before the database's.
        int wrapped =
                message.startsWith("Invalid Input Error: Attempting to execute") ? message.indexOf("Error: ", 20) : -1;
        Matcher type = TYPE.matcher(wrapped < 0 ? message : message.substring(wrapped + "Error: ".length()));
        return switch (type.find() ? type.group(1) : "") {
            case "Parser", "Syntax" -> "42601";
            case "Catalog" ->
                message.contains("Table with name") && message.contains("does not exist") ? "42S02" : "42000";
            case "Binder", "Parameter Not Allowed", "Parameter Not Resolved", "Mismatch Type", "Invalid type" ->
                "42000";
            case "Constraint" -> ofConstraint(message);
            case "Conversion" -> "22018";
            case "Out of Range", "Decimal" -> "22003";
            case "Divide by Zero" -> "22012";
            case "Invalid Input" -> "22023";
            case "TransactionContext" -> ofTransaction(message);
            case "INTERRUPT" -> "57014";
            case "Out of Memory" -> "53200";
            case "Permission" -> "42501";
            case "Dependency" -> "2BP01";
            case "Not implemented" -> "0A000";
            case "IO", "FATAL" -> "58030";
            default -> "HY000";
        };
    }

    private static String ofConstraint(String message) {
        if (message.contains("NOT NULL constraint")) {
            return "23502";
        }
        if (message.contains("CHECK constraint")) {
            return "23514";
        }
        return message.contains("foreign key") ? "23503" : message.contains("uplicate key") ? "23505" : "23000";
    }

    private static String ofTransaction(String message) {
        if (message.contains("uplicate key")) {
            return "23505";
        }
        if (message.contains("onflict")) {
            return "40001";
        }
        return message.contains("is aborted") ? "25P02" : message.contains("read-only") ? "25006" : "25000";
    }
}
