package io.sluice.protocol;

import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.sluice.sql.Syntax;

/**
 * What is known of a database before any connection exists. Pools and proxies pass it through.
 *
 * @param name the name by which frameworks choose their SQL
 * @param bindsLists whether a collection is one value, rather than the items of an IN list
 */
public record DriverMetadata(String name, Syntax syntax, boolean bindsLists) implements ConnectionFactoryMetadata {
    public DriverMetadata(String name, Syntax syntax) {
        this(name, syntax, false);
    }

    @Override
    public String getName() {
        return name;
    }
}
