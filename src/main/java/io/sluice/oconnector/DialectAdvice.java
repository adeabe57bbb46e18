package io.sluice.oconnector;

import static java.util.Objects.requireNonNullElse;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SqlDialect;
import io.sluice.config.SslMode;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Frameworks choose their SQL by the URL's dialect before any connection exists. This says so when another database answers. */
final class DialectAdvice {
    private DialectAdvice() {}

    /** Returns null if the dialect is right, or if the server does not say what is behind it. */
    static @Nullable String of(SluiceConfiguration configuration, Server server) {
        SqlDialect configured = configuration.get(Settings.SQL_DIALECT);
        SqlDialect actual = requireNonNullElse(server.dialect(), SqlDialect.STANDARD);
        if (configured == actual
                || EnumSet.of(SqlDialect.MARIADB, SqlDialect.MYSQL).containsAll(List.of(configured, actual))) {
            return null;
        }
        return "The database is " + server.product().name() + ", but the URL has Spring and jOOQ write SQL for "
                + configured.productName() + ". Use " + url(configuration, actual);
    }

    /** It leaves out the login and all other options. */
    private static String url(SluiceConfiguration configuration, SqlDialect dialect) {
        String name = dialect.name().toLowerCase(Locale.ROOT);
        boolean nativeTypes = configuration.get(Settings.NATIVE_TYPES);
        // The form stays as it is, since the other one would change the columns' default types.
        return (configuration.sslMode() == SslMode.DISABLE ? "r2dbc" : "r2dbcs") + ":oconnector"
                + (nativeTypes ? ":" + name : "") + "://" + configuration.get(Settings.HOST)
                + configuration.find(Settings.PORT).map(port -> ":" + port).orElse("") + "/"
                + configuration.find(Settings.DATABASE).orElse("") + (nativeTypes ? "" : "?sqlDialect=" + name);
    }
}
