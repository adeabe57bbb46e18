package io.sluice.bridge.database.target;

import io.sluice.bridge.log.BridgeLog;
import java.security.SecureRandom;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.sql.Statement;

/** An in-memory H2 database in Oracle mode. Clients get a user without admin rights, since H2's admin can run Java and read files. */
public final class EmbeddedDatabase implements AutoCloseable {
    public static final String NAME = "demo";
    private static final SecureRandom RANDOM = new SecureRandom();

    private final Driver h2;
    private final String url = "jdbc:h2:mem:sluice-" + secret();
    private final String password = secret();

    /** The database lives as long as this connection. */
    private final Connection owner;

    public EmbeddedDatabase(Driver h2) {
        this.h2 = h2;
        try {
            owner = new Target(
                            NAME,
                            url + ";MODE=Oracle;DEFAULT_NULL_ORDERING=HIGH;DB_CLOSE_ON_EXIT=FALSE;USER=owner;PASSWORD="
                                    + secret(),
                            h2,
                            "")
                    .connect("", "");
            try (Statement setup = owner.createStatement()) {
                setup.execute("CREATE USER " + NAME + " PASSWORD '" + password + "'");
                setup.execute("GRANT ALTER ANY SCHEMA TO " + NAME);
            }
        } catch (SQLException failure) {
            throw new IllegalStateException("Cannot create the embedded database", failure);
        }
    }

    /** Behind the bridge's own password clients need not know the database's. Otherwise the URL carries it. */
    public Target target(TargetRules rules, boolean isGuarded) {
        // Without IFEXISTS a login to a database that has closed would make a new one, and be its admin.
        return new Target(
                NAME,
                url + ";IFEXISTS=TRUE",
                h2,
                isGuarded ? "" : NAME + ":" + password + "@",
                new TargetRules(
                        isGuarded ? NAME : "",
                        isGuarded ? password : "",
                        rules.maxConnections(),
                        rules.idleInTransaction()));
    }

    @Override
    public void close() {
        try {
            owner.close();
        } catch (SQLException failure) {
            BridgeLog.warn("The embedded database did not close: " + BridgeLog.codes(failure));
        }
    }

    private static String secret() {
        return String.format("%016x%08x", RANDOM.nextLong(), RANDOM.nextInt());
    }
}
