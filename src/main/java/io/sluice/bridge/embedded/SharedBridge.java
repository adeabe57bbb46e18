package io.sluice.bridge.embedded;

import io.r2dbc.spi.ConnectionFactoryOptions;
import io.sluice.bridge.Bridge;
import io.sluice.protocol.Errors;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The one bridge of a name in this JVM. It stops when its last user has closed. */
final class SharedBridge {
    private static final Map<String, SharedBridge> BY_NAME = new HashMap<>();
    private static final String TARGET = "db";

    private final String name;
    private final @Nullable String jdbcUrl;

    /** Other users of the machine can reach the port, and cannot know this. */
    private final String password = UUID.randomUUID().toString();

    private final Bridge bridge;

    /** A database inside this process may last only as long as a connection to it. */
    private final @Nullable Connection keeper;

    private int users;

    private SharedBridge(String name, @Nullable String jdbcUrl, String user, String secret) {
        this.name = name;
        this.jdbcUrl = jdbcUrl;
        Bridge.Builder builder = Bridge.builder().password(password);
        String url = jdbcUrl == null ? null : shared(jdbcUrl);
        bridge = (url == null ? builder : builder.target(TARGET, url).targetLogin(TARGET, user, secret)).start();
        try {
            keeper = url == null || !url.matches("(?s)jdbc:(duckdb|sqlite|h2(?!:tcp|:ssl)):.*")
                    ? null
                    : user.isEmpty()
                            ? DriverManager.getConnection(url)
                            : DriverManager.getConnection(url, user, secret);
        } catch (SQLException failure) {
            bridge.close();
            throw new IllegalArgumentException(
                    "Cannot open the database of r2dbc:bridge:///" + name + ": "
                            + Errors.withoutSecret(String.valueOf(failure.getMessage()), secret),
                    failure);
        }
    }

    /** With these URLs each connection would get a database of its own. */
    private static String shared(String jdbcUrl) {
        String id = UUID.randomUUID().toString().replace("-", "");
        return switch (jdbcUrl) {
            case "jdbc:duckdb:", "jdbc:duckdb::memory:" -> "jdbc:duckdb::memory:db" + id;
            case "jdbc:sqlite:", "jdbc:sqlite::memory:" -> "jdbc:sqlite:file:/" + id + "?vfs=memdb";
            case "jdbc:h2:mem:" -> jdbcUrl + id;
            default -> jdbcUrl;
        };
    }

    /** Without a JDBC URL it is the one that the name has already, or else the embedded database. */
    static synchronized SharedBridge open(String name, @Nullable String jdbcUrl, String user, String password) {
        SharedBridge shared = BY_NAME.computeIfAbsent(name, unused -> new SharedBridge(name, jdbcUrl, user, password));
        if (jdbcUrl != null && !jdbcUrl.equals(shared.jdbcUrl)) {
            throw new IllegalArgumentException(
                    "r2dbc:bridge:///" + name + " is already open on another database: give this one another name");
        }
        shared.users++;
        return shared;
    }

    /** The options that reach it. */
    ConnectionFactoryOptions address() {
        return ConnectionFactoryOptions.parse(bridge.nativeUrl())
                .mutate()
                .option(ConnectionFactoryOptions.USER, "application")
                .option(ConnectionFactoryOptions.PASSWORD, password)
                .build();
    }

    /** It blocks. */
    void release() throws SQLException {
        synchronized (SharedBridge.class) {
            if (--users > 0) {
                return;
            }
            BY_NAME.remove(name);
            bridge.close();
            if (keeper != null) {
                keeper.close();
            }
        }
    }
}
