package io.sluice.bridge.admin;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.target.Target;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Whether each target's database answers. However often it is asked, it tries each at most once in a few seconds. */
public final class Readiness {
    public static final String REACHABLE = "reachable";

    private static final long FRESH_NANOS = 3_000_000_000L;

    /** A try that has hung for this long is left behind, so that a database which has come back is noticed. */
    private static final long ABANDONED_NANOS = 30_000_000_000L;

    private record Attempt(CompletableFuture<String> state, long begunAt) {}

    private final List<Target> targets;
    private final Map<String, Attempt> attempts = new HashMap<>();

    public Readiness(List<Target> targets) {
        this.targets = targets;
    }

    /** Each target's state, within the given time. */
    public Map<String, String> states(Duration patience) {
        Map<String, CompletableFuture<String>> pending = new LinkedHashMap<>();
        Map<String, String> states = new LinkedHashMap<>();
        targets.forEach(target -> pending.put(
                target.name(),
                attempt(target)
                        .copy()
                        .completeOnTimeout("it has not answered", patience.toMillis(), TimeUnit.MILLISECONDS)));
        pending.forEach((name, state) -> states.put(name, state.join()));
        return states;
    }

    private synchronized CompletableFuture<String> attempt(Target target) {
        Attempt last = attempts.get(target.name());
        if (last == null
                || System.nanoTime() - last.begunAt() > (last.state().isDone() ? FRESH_NANOS : ABANDONED_NANOS)) {
            last = new Attempt(
                    CompletableFuture.supplyAsync(
                                    () -> requireNonNullElse(target.probe(), REACHABLE), Readiness::inBackground)
                            .exceptionally(failure -> "its JDBC driver has failed"),
                    System.nanoTime());
            attempts.put(target.name(), last);
        }
        return last.state();
    }

    private static void inBackground(Runnable work) {
        Thread thread = new Thread(work, "sluice-bridge-admin");
        thread.setDaemon(true);
        thread.start();
    }
}
