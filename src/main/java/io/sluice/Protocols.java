package io.sluice;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.fourd.FourDProtocol;
import io.sluice.monodb.MonoDbProtocol;
import io.sluice.nuodb.NuoDbProtocol;
import io.sluice.oconnector.OConnectorProtocol;
import io.sluice.protocol.Protocol;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** The protocols, by the word after {@code r2dbc:} in a URL. */
final class Protocols {
    private static final Map<String, Function<SluiceConfiguration, Protocol>> BY_DRIVER = new TreeMap<>(Map.of(
            "oconnector", OConnectorProtocol::framed,
            "obridge", OConnectorProtocol::oBridge,
            "nuodb", NuoDbProtocol::new,
            "fourd", FourDProtocol::new,
            "monodb", MonoDbProtocol::new));

    private Protocols() {}

    static boolean has(String driver) {
        return BY_DRIVER.containsKey(driver);
    }

    static Protocol of(SluiceConfiguration configuration) {
        Function<SluiceConfiguration, Protocol> protocol = BY_DRIVER.get(configuration.get(Settings.DRIVER));
        if (protocol == null) {
            throw new IllegalArgumentException("Option driver accepts one of " + BY_DRIVER.keySet() + ", not '"
                    + configuration.get(Settings.DRIVER) + "'");
        }
        return protocol.apply(configuration);
    }
}
