package io.sluice.text;

import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Resolves R2DBC URLs without echoing them, which the SPI's parser does, password included. */
public final class Urls {
    private static final Pattern OPTION_NAME = Pattern.compile("(?<=[{ ])[\\w.-]+(?==)");

    private Urls() {}

    /** {@return the URL's options} White space around the URL is ignored. */
    public static ConnectionFactoryOptions parse(String url) {
        String trimmed = url.strip();
        int scheme = trimmed.indexOf("://");
        // A bare '/', '?' or '#' in a password would turn its start into the port and send the rest elsewhere.
        // With an '@' before it too, a part of the password would be looked up as the host.
        String rest = scheme < 0 ? "" : trimmed.substring(scheme + 3);
        if (rest.matches("[^@/?#]*:[^@/?#]*(/[^?]*|#.*|\\?[^=]*)@.*")
                || rest.matches("[^@/?#]*:[^/?#]*(/[^?]*|#.*|\\?[^=]*)@[^?]*[:/].*")) {
            throw unreadable();
        }
        try {
            return ConnectionFactoryOptions.parse(trimmed);
        } catch (IllegalArgumentException echoesThePassword) {
            throw unreadable();
        }
    }

    /** {@return the factory for the options} If there is none, the error does not quote them, as the SPI's does. */
    public static ConnectionFactory factory(ConnectionFactoryOptions options) {
        ConnectionFactory factory = ConnectionFactories.find(options);
        if (factory == null) {
            Object driver = options.getValue(ConnectionFactoryOptions.DRIVER);
            throw new IllegalArgumentException("There is no R2DBC driver named " + driver
                    + ("pool".equals(driver) ? ": add io.r2dbc:r2dbc-pool" : ""));
        }
        return factory;
    }

    /** {@return the names of the options} The SPI has no way to list them, but it prints them. */
    public static Stream<String> optionNames(ConnectionFactoryOptions options) {
        return OPTION_NAME
                .matcher(options.toString())
                .results()
                .map(MatchResult::group)
                .distinct()
                .filter(name -> options.hasOption(Option.valueOf(name)));
    }

    private static IllegalArgumentException unreadable() {
        return new IllegalArgumentException(
                "The URL is not of the form r2dbc:DRIVER://user:password@host:port/database?option=value. Percent-encode any space or @ : / ? # % + in the user, the password and option values");
    }
}
