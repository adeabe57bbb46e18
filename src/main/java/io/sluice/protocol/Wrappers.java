package io.sluice.protocol;

import io.r2dbc.spi.Wrapped;
import org.jspecify.annotations.Nullable;

/** Looks through the pools and proxies around a connection or a factory. */
public final class Wrappers {
    private Wrappers() {}

    /** The outermost layer that has the type, if any has. */
    public static <T> @Nullable T find(Object outer, Class<T> type) {
        Object inner = outer;
        while (!type.isInstance(inner) && inner instanceof Wrapped<?> wrapper && wrapper.unwrap() != inner) {
            inner = wrapper.unwrap();
        }
        return type.isInstance(inner) ? type.cast(inner) : null;
    }
}
