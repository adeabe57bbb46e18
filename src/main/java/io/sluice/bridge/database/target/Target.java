package io.sluice.bridge.database.target;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Adapter;
import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.config.SqlDialect;
import io.sluice.protocol.Diagnostic;
import java.io.IOException;
import java.security.MessageDigest;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A database that clients may ask for.
 *
 * @param publishedLogin {@code user:password@} for the embedded database, otherwise empty
 */
public record Target(String name, String jdbcUrl, Driver driver, String publishedLogin, TargetRules rules) {
    private static final Pattern LOGIN_IN_URL =
            Pattern.compile("(?i)(?<=[?&])(?:user|password)=[^&]*&?|;(?:user|password)=[^;]*");

    public Target(String name, String jdbcUrl, Driver driver, String publishedLogin) {
        this(name, jdbcUrl, driver, publishedLogin, TargetRules.NONE);
    }

    /** Logs in, and gives the session the adapter of the product that answers. */
    public Database open(
            String user,
            String password,
            @Nullable String application,
            Consumer<Diagnostic> warnings,
            MemoryBudget memory)
            throws SQLException {
        Properties properties = new Properties();
        if (application != null) {
            Adapters.of(dialect()).nameApplication(properties, application);
        }
        Connection connection = connect(user, password, properties);
        try {
            connection.setAutoCommit(true);
            connection.clearWarnings();
            SqlDialect product = SqlDialect.ofProduct(connection.getMetaData().getDatabaseProductName())
                    .orElse(SqlDialect.STANDARD);
            return Adapters.of(product).open(new Jdbc(connection, warnings, memory));
        } catch (SQLException | RuntimeException | Error failure) {
            connection.close();
            throw failure;
        }
    }

    /** A login in the JDBC URL serves clients that bring none. It must not make up for a client's wrong password. */
    public Connection connect(String user, String password) throws SQLException {
        return connect(user, password, new Properties());
    }

    private Connection connect(String user, String password, Properties properties) throws SQLException {
        if (user.isEmpty() && !rules.user().isEmpty()) {
            return connect(rules.user(), rules.password(), properties);
        }
        if (checksLogins() && !user.isEmpty()) {
            properties.setProperty("user", user);
        }
        // Even an empty password is given, or a driver would look for one in the bridge's own files.
        if (checksLogins() && (!user.isEmpty() || !hasLoginInUrl())) {
            properties.setProperty("password", password);
        }
        Adapter adapter = Adapters.of(dialect());
        String url = user.isEmpty() || !checksLogins()
                ? jdbcUrl
                : LOGIN_IN_URL.matcher(jdbcUrl).replaceAll("");
        try {
            return adapter.connect(driver, isOwners(user, password) ? url : adapter.withoutCreation(url), properties);
        } catch (SQLException refused) {
            if (!adapter.isNotCreated(refused)) {
                throw refused;
            }
            throw new SQLException(
                    "The database of target " + name
                            + " does not exist, and only the target's own login may create it (see --target-user)",
                    "28000",
                    refused.getErrorCode());
        }
    }

    /** Whoever creates a database is its admin, and can reach the bridge's files. */
    private boolean isOwners(String user, String password) {
        if (user.isEmpty()) {
            return hasLoginInUrl();
        }
        return isLogin(user, password, rules.user(), rules.password())
                || isLogin(user, password, inUrl("user"), inUrl("password"));
    }

    private static boolean isLogin(String user, String password, String ownUser, String ownPassword) {
        return user.equals(ownUser) && MessageDigest.isEqual(password.getBytes(UTF_8), ownPassword.getBytes(UTF_8));
    }

    private String inUrl(String setting) {
        Matcher value = Pattern.compile("(?i);" + setting + "=([^;]*)").matcher(jdbcUrl);
        return value.find() ? value.group(1) : "";
    }

    /** The dialect that its JDBC URL names. */
    public SqlDialect dialect() {
        return Adapters.dialectOf(jdbcUrl);
    }

    /**
     * Returns why the database cannot be used, or null. Without a login of its own the target tries one that cannot work, and a refusal
     * shows that the database answers.
     */
    public @Nullable String probe() {
        boolean hasLogin = !checksLogins() || !rules.user().isEmpty() || hasLoginInUrl();
        // A database inside this process would be created by the first login, and belong to it.
        if (!hasLogin && !jdbcUrl.contains("//") && !jdbcUrl.contains("@") && dialect() != SqlDialect.POSTGRESQL) {
            return null;
        }
        try (Connection connection = hasLogin ? connect("", "") : connect("sluice_probe", "-")) {
            return connection.isClosed() ? "it closed the connection" : null;
        } catch (SQLException failure) {
            Throwable network = Stream.<Throwable>iterate(failure, Objects::nonNull, Throwable::getCause)
                    .limit(10)
                    .filter(IOException.class::isInstance)
                    .findFirst()
                    .orElse(null);
            String state = requireNonNullElse(failure.getSQLState(), "08");
            boolean answered =
                    network == null && (state.equals("08004") || !state.startsWith("08")) && !state.equals("57P03");
            return answered && !hasLogin
                    ? null
                    : (answered ? "it refused the target's login" : "it cannot be reached")
                            + (network == null ? "" : ": " + network.getClass().getSimpleName()) + " ("
                            + BridgeLog.codes(failure) + ")";
        }
    }

    boolean checksLogins() {
        return Adapters.of(dialect()).checksLogins();
    }

    boolean hasLoginInUrl() {
        return LOGIN_IN_URL.matcher(jdbcUrl).find() || jdbcUrl.matches("jdbc:oracle:\\w+:[^@]+@.*");
    }

    @Override
    public String toString() {
        return name;
    }
}
