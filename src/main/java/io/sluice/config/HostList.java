package io.sluice.config;

import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads {@code host}, {@code host:port} and {@code [v6]:port}, separated by commas. */
final class HostList {
    private static final Pattern HOST = Pattern.compile("(?:\\[([\\w:.%]+)]|([^\\s:@/\\[\\]]+))(?::(\\d{1,5}))?");
    private static final Pattern BARE_IPV6 = Pattern.compile("[\\p{XDigit}.]*:[\\p{XDigit}.]*:[\\p{XDigit}:.]*");

    private HostList() {}

    static List<InetSocketAddress> parse(String hosts, int defaultPort) {
        return Arrays.stream(hosts.split(",", -1))
                .map(host -> parseOne(host.strip(), defaultPort))
                .toList();
    }

    private static InetSocketAddress parseOne(String text, int defaultPort) {
        if (BARE_IPV6.matcher(text).matches()) {
            return InetSocketAddress.createUnresolved(text, defaultPort);
        }
        Matcher host = HOST.matcher(text);
        if (host.matches()) {
            int port = host.group(3) == null ? defaultPort : Integer.parseInt(host.group(3));
            if (port >= 1 && port <= 65_535) {
                return InetSocketAddress.createUnresolved(host.group(1) == null ? host.group(2) : host.group(1), port);
            }
        }
        // The text is left out: a password with a bare '@' or '/' ends up here.
        throw new IllegalArgumentException(
                "Option host accepts host or host:port (1 to 65535), several separated by commas. In a URL, percent-encode any @ : / ? # % + of the user and password");
    }
}
