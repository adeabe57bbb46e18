package io.sluice.r2dbc;

import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.protocol.Session;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.Logger;
import reactor.util.Loggers;

/** Applies what the login did not, and warns, once for each factory, of what in its configuration does not fit the database. */
final class SessionOptions {
    private static final Logger LOG = Loggers.getLogger("io.sluice.configuration");

    private final SluiceConfiguration configuration;
    private final List<Setting<?>> given = new ArrayList<>();
    private final Set<String> logged = ConcurrentHashMap.newKeySet();

    SessionOptions(SluiceConfiguration configuration) {
        this.configuration = configuration;
        Stream.of(Settings.SCHEMA, Settings.APPLICATION_NAME, Settings.OPTIONS)
                .filter(option -> configuration.find(option).isPresent())
                .forEach(given::add);
        if (!configuration.get(Settings.TIME_ZONE).normalized().equals(ZoneOffset.UTC)) {
            given.add(Settings.TIME_ZONE);
        }
        if (configuration.get(Settings.FETCH_SIZE) > 0) {
            given.add(Settings.FETCH_SIZE);
        }
    }

    Mono<Void> apply(Session session, SluiceConnection connection) {
        Stream<String> ignored = given.stream()
                .filter(option -> !session.honours(option))
                .map(option -> "The option " + option + " has no effect: "
                        + session.metadata().getDatabaseProductName()
                        + ", or the server before it, has no such setting");
        List<String> warnings = Stream.concat(ignored, Stream.ofNullable(session.advice()))
                .filter(logged::add)
                .toList();
        Mono<Void> lockWait = configuration
                .find(Settings.LOCK_WAIT_TIMEOUT)
                .filter(timeout -> !session.honours(Settings.LOCK_WAIT_TIMEOUT))
                .map(connection::setLockWaitTimeout)
                .orElse(Mono.empty());
        // A logger may block, so it is kept off the event loop.
        return warnings.isEmpty()
                ? lockWait
                : Mono.fromRunnable(() -> warnings.forEach(LOG::warn))
                        .subscribeOn(Schedulers.boundedElastic())
                        .then(lockWait);
    }
}
