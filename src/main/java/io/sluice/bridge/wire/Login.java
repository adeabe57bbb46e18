package io.sluice.bridge.wire;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.oconnector.message.ConnectionString;
import io.sluice.oconnector.message.LoginOptions;
import java.util.Map;

/** A login as it arrived. */
public record Login(String target, String user, String password, LoginOptions options) {
    static Login parse(String connectionString) {
        Map<String, String> pairs = ConnectionString.parse(connectionString);
        return new Login(
                serviceOf(pairs.getOrDefault(ConnectionString.DATA_SOURCE, "")),
                pairs.getOrDefault(ConnectionString.USER, ""),
                pairs.getOrDefault(ConnectionString.PASSWORD, ""),
                LoginOptions.NONE);
    }

    /** A data source may be {@code host:port/service} or {@code host//SID}. Only its end counts, as the name of a target. */
    private static String serviceOf(String dataSource) {
        return dataSource.matches("(//)?[\\w.\\[\\]:-]*//?[^/]+") && !dataSource.startsWith("jdbc:")
                ? dataSource.substring(dataSource.lastIndexOf('/') + 1)
                : dataSource;
    }

    Login with(LoginOptions given) {
        return new Login(target, user, password, given);
    }

    /** The user's name, fit for a log. */
    @Override
    public String toString() {
        return BridgeLog.printable(user);
    }
}
