package io.sluice.bridge.database.oracle;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;

/** The JDBC driver by which a bridge reaches an {@link OfflineOracle}. */
public final class OfflineDriver extends org.h2.Driver {
    static final String PREFIX = "jdbc:offline:";

    @Override
    public boolean acceptsURL(String url) {
        return url.startsWith(PREFIX);
    }

    @Override
    public Connection connect(String url, Properties login) throws SQLException {
        try {
            return OfflineOracle.BY_URL.get(url).connect();
        } catch (ReflectiveOperationException failure) {
            throw new SQLException(failure);
        }
    }
}
