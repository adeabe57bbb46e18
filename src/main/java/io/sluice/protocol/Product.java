package io.sluice.protocol;

import io.r2dbc.spi.ConnectionMetadata;

/** The name and version of a database. */
public record Product(String name, String version) implements ConnectionMetadata {
    @Override
    public String getDatabaseProductName() {
        return name;
    }

    @Override
    public String getDatabaseVersion() {
        return version;
    }
}
