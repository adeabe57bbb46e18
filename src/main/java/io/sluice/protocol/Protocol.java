package io.sluice.protocol;

import io.sluice.transport.Dialer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A wire protocol, set up for one configuration. Its constructor refuses options that it cannot honour. */
public interface Protocol {
    int defaultPort(boolean tls);

    DriverMetadata metadata();

    /** Loads whatever would block an event loop. Called on another thread before each login. */
    default void warmUp() {}

    /** Connects and logs in. The engine times this, and closes the dialer's sockets if it fails. */
    Mono<Session> login(Dialer dialer, @Nullable String password);
}
