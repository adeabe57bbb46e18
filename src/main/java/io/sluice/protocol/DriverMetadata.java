package io.sluice.protocol;

import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.sluice.sql.Syntax;
import io.sluice.value.Codecs;

/**
 * What is known of a database before any connection exists. Pools and proxies pass it through.
 *
 * @param name the name by which frameworks choose their SQL
 * @param hasDocuments whether a row may lack a field, and a collection is one value rather than the items of an IN list
 */
public record DriverMetadata(String name, Syntax syntax, boolean hasDocuments, Codecs codecs)
        implements ConnectionFactoryMetadata {
    public DriverMetadata(String name, Syntax syntax) {
        this(name, syntax, false, Codecs.BUILT_IN);
    }

    public DriverMetadata with(Codecs own) {
        return new DriverMetadata(name, syntax, hasDocuments, own);
    }

    /** Another driver's codecs are unknown. */
    public static Codecs codecsOf(ConnectionFactoryMetadata metadata) {
        return metadata instanceof DriverMetadata driver ? driver.codecs : Codecs.BUILT_IN;
    }

    @Override
    public String getName() {
        return name;
    }
}
