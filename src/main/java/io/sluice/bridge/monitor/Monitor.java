package io.sluice.bridge.monitor;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The activity of a bridge's targets and sessions. Any thread may use it. */
public final class Monitor {
    private final Map<String, TargetActivity> targets = new LinkedHashMap<>();
    private final Set<SessionActivity> sessions = ConcurrentHashMap.newKeySet();

    public Monitor(List<String> targetNames) {
        targetNames.forEach(name -> targets.put(name, new TargetActivity(name)));
    }

    public TargetActivity target(String name) {
        return requireNonNull(targets.get(name));
    }

    public SessionActivity opened(SessionActivity.Identity identity, TargetActivity target) {
        SessionActivity session = new SessionActivity(identity, target);
        sessions.add(session);
        target.logins.increment();
        return session;
    }

    public void closed(SessionActivity session) {
        if (sessions.remove(session)) {
            session.target().leave();
        }
    }

    public List<SessionActivity> sessions() {
        return sessions.stream()
                .sorted(Comparator.comparingLong(session -> session.identity().connection()))
                .toList();
    }

    Collection<TargetActivity> targets() {
        return targets.values();
    }
}
