package io.sluice.spring;

import io.r2dbc.spi.ConnectionFactory;
import io.sluice.protocol.DriverMetadata;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.binding.BindMarkersFactory;
import org.springframework.r2dbc.core.binding.BindMarkersFactoryResolver.BindMarkerFactoryProvider;

/** Bind markers for the databases that Spring does not know. */
public final class BindMarkersProvider implements BindMarkerFactoryProvider {
    /** Every protocol takes these. */
    static final BindMarkersFactory NUMBERED = BindMarkersFactory.indexed("$", 1);

    @Override
    public @Nullable BindMarkersFactory getBindMarkers(ConnectionFactory factory) {
        return factory.getMetadata() instanceof DriverMetadata driver
                        && Set.of("NuoDB", "4D", "MonoDB", "SQLite", "DuckDB", "Standard SQL")
                                .contains(driver.name())
                ? NUMBERED
                : null;
    }
}
