package io.sluice.protocol;

import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.sluice.sql.Syntax;

/**
 * What is known of a database before any connection exists. Pools and proxies pass it through.
 *
 * @param name the name by which frameworks choose their SQL
 */
public record DriverMetadata(String name, Syntax syntax) implements ConnectionFactoryMetadata {
    @Override
    public String getName() {
        return name;
    }
}
