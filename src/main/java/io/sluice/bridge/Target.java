package io.sluice.bridge;

import java.net.InetSocketAddress;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Properties;
import java.util.regex.Pattern;

/**
 * A database that clients may ask for.
 *
 * @param publishedLogin {@code user:password@} for the embedded database, otherwise empty
 */
record Target(String name, String jdbcUrl, Driver driver, String publishedLogin) {
    private static final Pattern LOGIN_IN_URL =
            Pattern.compile("(?i)(?<=[?&])(?:user|password)=[^&]*&?|;(?:user|password)=[^;]*");

    /** A login in the JDBC URL serves clients that bring none. It must not make up for a client's wrong password. */
    Connection connect(String user, String password) throws SQLException {
        Properties properties = new Properties();
        if (!user.isEmpty()) {
            properties.setProperty("user", user);
        }
        if (jdbcUrl.startsWith("jdbc:postgresql:")) {
            properties.setProperty("binaryTransferDisable", PostgresDatabase.READ_AS_TEXT);
        }
        // Even an empty password is given, or a driver would look for one in the bridge's own files.
        if (!user.isEmpty() || !hasLoginInUrl()) {
            properties.setProperty("password", password);
        }
        return driver.connect(
                user.isEmpty() ? jdbcUrl : LOGIN_IN_URL.matcher(jdbcUrl).replaceAll(""), properties);
    }

    boolean hasLoginInUrl() {
        return LOGIN_IN_URL.matcher(jdbcUrl).find() || jdbcUrl.matches("jdbc:oracle:\\w+:[^@]+@.*");
    }

    String r2dbcUrl(InetSocketAddress address, boolean secure) {
        String host = address.getAddress().isAnyLocalAddress() ? "127.0.0.1" : address.getHostString();
        String dialect = jdbcUrl.startsWith("jdbc:h2:")
                ? "h2"
                : jdbcUrl.startsWith("jdbc:postgresql:") ? "postgresql" : "oracle";
        return (secure ? "r2dbcs" : "r2dbc") + ":oconnector://" + publishedLogin
                + (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort() + "/" + name + "?sqlDialect="
                + dialect;
    }

    @Override
    public String toString() {
        return name;
    }
}
