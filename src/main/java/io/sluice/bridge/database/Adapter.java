package io.sluice.bridge.database;

import io.sluice.config.SqlDialect;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Properties;
import java.util.Set;

/** How the bridge connects to one product, and then uses it. */
public interface Adapter {
    /** The dialects of the products that it serves. The URLs of each start with {@code jdbc:} and its name. */
    Set<SqlDialect> dialects();

    /** Logs in, with whatever properties the JDBC driver needs beside those of the login. */
    default Connection connect(Driver driver, String jdbcUrl, Properties properties) throws SQLException {
        return driver.connect(jdbcUrl, properties);
    }

    /** For a database that takes the application's name only with the login. */
    default void nameApplication(Properties login, String name) {}

    /** For a database that a login creates, and then belongs to: the URL with which it must exist already. */
    default String withoutCreation(String jdbcUrl) {
        return jdbcUrl;
    }

    /** Whether a login has failed only because it was not allowed to create the database. */
    default boolean isNotCreated(SQLException failure) {
        return false;
    }

    /** False for a database that lets everybody in. */
    default boolean checksLogins() {
        return true;
    }

    Database open(Jdbc jdbc) throws SQLException;
}
