package io.sluice.bridge.database.target;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.config.SqlDialect;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The configured databases and their JDBC drivers. A client chooses among them by name, and can reach nothing else. */
public final class Targets implements AutoCloseable {
    private static final Map<SqlDialect, String> DRIVERS = Map.of(
            SqlDialect.H2,
            "com.h2database:h2",
            SqlDialect.POSTGRESQL,
            "org.postgresql:postgresql",
            SqlDialect.ORACLE,
            "com.oracle.database.jdbc:ojdbc17",
            SqlDialect.MARIADB,
            "org.mariadb.jdbc:mariadb-java-client",
            SqlDialect.MYSQL,
            "com.mysql:mysql-connector-j",
            SqlDialect.SQLITE,
            "org.xerial:sqlite-jdbc",
            SqlDialect.DUCKDB,
            "org.duckdb:duckdb_jdbc");

    private final Map<String, Target> byName = new LinkedHashMap<>();
    private final @Nullable EmbeddedDatabase embedded;

    /** Unless the bridge asks for a password of its own, it warns of each target that lets everybody in. */
    public Targets(
            Map<String, String> jdbcUrls, Map<String, TargetRules> rules, List<Path> driverPath, boolean isGuarded) {
        rules.keySet().stream()
                .filter(name ->
                        !jdbcUrls.containsKey(name) && !(jdbcUrls.isEmpty() && name.equals(EmbeddedDatabase.NAME)))
                .findFirst()
                .ifPresent(name -> {
                    throw new IllegalArgumentException(
                            "There is a setting for the target " + name + ", and no such target");
                });
        ClassLoader loader = driverPath.isEmpty()
                ? Targets.class.getClassLoader()
                : new URLClassLoader(
                        driverPath.stream().flatMap(Targets::jars).toArray(URL[]::new), Targets.class.getClassLoader());
        List<Driver> drivers = ServiceLoader.load(Driver.class, loader).stream()
                .map(ServiceLoader.Provider::get)
                .toList();
        embedded = jdbcUrls.isEmpty()
                ? new EmbeddedDatabase(driverFor("jdbc:h2:mem:", "the embedded database", drivers))
                : null;
        if (embedded != null) {
            byName.put(
                    EmbeddedDatabase.NAME,
                    embedded.target(rules.getOrDefault(EmbeddedDatabase.NAME, TargetRules.NONE), isGuarded));
        }
        jdbcUrls.forEach((name, url) -> {
            Target target = new Target(
                    name,
                    url,
                    driverFor(url, "target " + name, drivers),
                    "",
                    rules.getOrDefault(name, TargetRules.NONE));
            if (!isGuarded && !target.checksLogins()) {
                BridgeLog.warn(
                        "Target " + name
                                + " has no logins, so every client of the bridge can use it, and reach files as the bridge's user");
            } else if (!isGuarded
                    && (target.hasLoginInUrl() || !target.rules().user().isEmpty())) {
                BridgeLog.warn("Target " + name + " holds a login, so a client needs none of its own");
            }
            byName.put(name, target);
        });
    }

    public List<Target> all() {
        return List.copyOf(byName.values());
    }

    /** An empty name means the only target, if there is only one. Letter case counts only where it tells two targets apart. */
    public Target find(String name) throws SQLException {
        List<String> alike = byName.keySet().stream()
                .filter(known -> name.isEmpty() || known.equalsIgnoreCase(name))
                .toList();
        Target target = byName.get(alike.size() == 1 ? alike.get(0) : name);
        if (target == null) {
            // The name is quoted only if it could be one: anything else may be a URL with a password.
            throw new SQLException(
                    "The bridge has no target " + (name.matches("[\\w.-]{1,64}") ? "named " + name : "of that name"),
                    "3D000");
        }
        return target;
    }

    @Override
    public void close() {
        if (embedded != null) {
            embedded.close();
        }
    }

    private static Driver driverFor(String url, String what, List<Driver> drivers) {
        for (Driver driver : drivers) {
            try {
                if (driver.acceptsURL(url)) {
                    return driver;
                }
            } catch (SQLException refused) {
                throw new IllegalArgumentException(
                        "The JDBC URL of " + what + " is not valid (" + BridgeLog.codes(refused) + ")");
            }
        }
        throw new IllegalArgumentException("No JDBC driver takes the URL of " + what + ". Check it, or add "
                + DRIVERS.getOrDefault(Adapters.dialectOf(url), "the driver's jar")
                + " to the class path (or, for serve, with --driver-path)");
    }

    private static Stream<URL> jars(Path path) {
        if (!Files.exists(path)) {
            throw new IllegalArgumentException("The driver path " + path + " does not exist");
        }
        try (Stream<Path> files = Files.isDirectory(path)
                ? Files.list(path).filter(file -> file.toString().endsWith(".jar"))
                : Stream.of(path)) {
            List<URL> urls = new ArrayList<>();
            for (Path file : files.sorted().toList()) {
                urls.add(file.toUri().toURL());
            }
            return urls.stream();
        } catch (IOException unreadable) {
            throw new UncheckedIOException("Cannot read the driver path " + path, unreadable);
        }
    }
}
