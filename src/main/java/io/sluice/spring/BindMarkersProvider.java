package io.sluice.spring;

import io.r2dbc.spi.ConnectionFactory;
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
        return Set.of("NuoDB", "4D", "MonoDB").contains(factory.getMetadata().getName()) ? NUMBERED : null;
    }
}
