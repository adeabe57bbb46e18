package io.sluice.bridge.database.target;

import java.time.Duration;

/**
 * What the operator has set for one target.
 *
 * @param user the login for clients that bring none, or empty
 * @param idleInTransaction the time after which a session that is idle in a transaction is closed, or zero
 */
public record TargetRules(String user, String password, int maxConnections, Duration idleInTransaction) {
    public static final TargetRules NONE = new TargetRules("", "", Integer.MAX_VALUE, Duration.ZERO);

    @Override
    public String toString() {
        return "TargetRules";
    }
}
