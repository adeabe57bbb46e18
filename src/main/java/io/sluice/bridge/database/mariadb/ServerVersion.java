package io.sluice.bridge.database.mariadb;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Which of the two servers answers, and how new it is. */
record ServerVersion(boolean isMariaDb, int major, int minor) {
    static ServerVersion of(String version) {
        Matcher numbers = Pattern.compile("(\\d+)\\.(\\d+)").matcher(version);
        return numbers.find()
                ? new ServerVersion(
                        version.contains("MariaDB"),
                        Integer.parseInt(numbers.group(1)),
                        Integer.parseInt(numbers.group(2)))
                : new ServerVersion(false, 0, 0);
    }

    boolean hasReturning() {
        return isMariaDb && isAtLeast(10, 5);
    }

    String isolationVariable() {
        return (isMariaDb ? isAtLeast(11, 1) : isAtLeast(8, 0)) ? "transaction_isolation" : "tx_isolation";
    }

    private boolean isAtLeast(int wantedMajor, int wantedMinor) {
        return major > wantedMajor || (major == wantedMajor && minor >= wantedMinor);
    }
}
