package io.sluice.bridge.admin;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.monitor.Meters;
import io.sluice.bridge.monitor.Monitor;
import io.sluice.bridge.monitor.SessionActivity;
import io.sluice.bridge.server.Listener;
import io.sluice.text.Json;
import io.sluice.transport.HttpDoor;
import io.sluice.transport.HttpDoor.Answer;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Answers probes and scrapes over HTTP. It changes nothing, and shows no SQL, value or password. */
public final class AdminServer implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofMillis(700);
    private static final String JSON = "application/json";

    private final HttpDoor http;
    private final Meters meters;
    private final Listener listener;
    private final Readiness readiness;
    private final Monitor monitor;
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final JvmGcMetrics collections = new JvmGcMetrics();
    private final ExecutorService threads = Executors.newFixedThreadPool(4);

    public AdminServer(
            InetSocketAddress address, Listener listener, Readiness readiness, Monitor monitor, MemoryBudget memory)
            throws IOException {
        this.listener = listener;
        this.readiness = readiness;
        this.monitor = monitor;
        registry.config().meterFilter(new MeterFilter() {
            @Override
            public Meter.Id map(Meter.Id id) {
                return id.getName().startsWith("sluice.") ? id : id.withName("sluice." + id.getName());
            }
        });
        List.of(new JvmMemoryMetrics(), new JvmThreadMetrics(), collections).forEach(binder -> binder.bindTo(registry));
        meters = new Meters(registry, monitor, memory, Tags.empty());
        try {
            http = new HttpDoor(address, this::handle);
        } catch (IOException failure) {
            collections.close();
            throw failure;
        }
    }

    public InetSocketAddress address() {
        return http.address();
    }

    /** Whether the bridge lives is answered at once, whatever waits for a database. */
    private CompletionStage<Answer> handle(String method, String path) {
        if (!method.equals("GET") && !method.equals("HEAD")) {
            return CompletableFuture.completedStage(json(405, Map.of("error", "Only GET is served")));
        }
        return CompletableFuture.supplyAsync(() -> answer(path), path.equals("/health/live") ? Runnable::run : threads);
    }

    private Answer answer(String path) {
        return switch (path) {
            case "/health/live" -> json(listener.isAlive() ? 200 : 503, Map.of("live", listener.isAlive()));
            case "/health/ready" -> ready();
            case "/metrics" -> new Answer(200, "text/plain; version=0.0.4; charset=utf-8", registry.scrape());
            case "/sessions" ->
                json(200, monitor.sessions().stream().map(AdminServer::describe).toList());
            default -> json(404, Map.of("error", "The paths are /health/live, /health/ready, /metrics and /sessions"));
        };
    }

    private Answer ready() {
        Map<String, String> targets = readiness.states(PATIENCE);
        Map<String, Object> body = new LinkedHashMap<>();
        String reason = listener.isStopping()
                ? "The bridge is stopping"
                : targets.containsValue(Readiness.REACHABLE) ? null : "No target's database can be reached";
        body.put("ready", reason == null);
        if (reason != null) {
            body.put("reason", reason);
        }
        body.put("targets", targets);
        return json(reason == null ? 200 : 503, body);
    }

    private static Map<String, @Nullable Object> describe(SessionActivity session) {
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        SessionActivity.Identity identity = session.identity();
        fields.put("connection", identity.connection());
        fields.put("peer", identity.peer());
        fields.put("user", identity.user());
        fields.put("applicationName", identity.application());
        fields.put("target", session.targetName());
        fields.put("state", session.state().name().toLowerCase(Locale.ROOT));
        fields.put("statementSeconds", seconds(session.statementAge()));
        fields.put("transactionSeconds", seconds(session.transactionAge()));
        return fields;
    }

    private static @Nullable BigDecimal seconds(@Nullable Duration age) {
        return age == null ? null : BigDecimal.valueOf(age.toMillis(), 3);
    }

    private static Answer json(int status, Object body) {
        return new Answer(status, JSON, Json.of(body) + "\n");
    }

    @Override
    public void close() {
        http.close();
        threads.shutdown();
        collections.close();
        meters.close();
        registry.close();
    }
}
