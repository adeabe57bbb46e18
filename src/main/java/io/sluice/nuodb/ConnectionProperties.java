package io.sluice.nuodb;

import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** NuoDB's own connection properties. The admin reads them to choose an engine, and the engine reads them at login. */
final class ConnectionProperties {
    /** The driver sends these itself, or cannot work with them. */
    private static final Set<String> RESERVED = Set.of(
            "service",
            "database",
            "user",
            "password",
            "ciphers",
            "schema",
            "timezone",
            "clientinfo",
            "lobchunkingenabled");

    private ConnectionProperties() {}

    static Map<String, String> of(SluiceConfiguration configuration) {
        Map<String, String> properties = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        properties.putAll(configuration.find(Settings.OPTIONS).orElse(Map.of()));
        for (String name : properties.keySet()) {
            if (RESERVED.contains(name.toLowerCase(Locale.ROOT))) {
                throw new IllegalArgumentException("Option options cannot hold " + name
                        + " on NuoDB: the driver decides it, or has an option for it");
            }
        }
        for (Setting<String> setting : List.of(Settings.LB_QUERY, Settings.LB_POLICY)) {
            configuration.find(setting).ifPresent(value -> properties.put(setting.name(), value));
        }
        if (configuration.get(Settings.PREFER_INTERNAL_ADDRESS)) {
            properties.put(Settings.PREFER_INTERNAL_ADDRESS.name(), "true");
        }
        return properties;
    }
}
