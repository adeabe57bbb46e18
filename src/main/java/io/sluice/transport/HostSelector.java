package io.sluice.transport;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Decides in which order hosts are tried. One that failed lately comes last, so it is left alone while another answers. */
public final class HostSelector {
    private final List<InetSocketAddress> hosts;
    private final boolean atRandom;
    private final long recheckNanos;
    private final Map<InetSocketAddress, Long> failedAt = new ConcurrentHashMap<>();

    public HostSelector(List<InetSocketAddress> hosts, boolean atRandom, Duration recheckTime) {
        this.hosts = hosts;
        this.atRandom = atRandom;
        this.recheckNanos = recheckTime.toNanos();
    }

    public List<InetSocketAddress> candidates() {
        List<InetSocketAddress> order = new ArrayList<>(hosts);
        if (atRandom) {
            Collections.shuffle(order);
        }
        long now = System.nanoTime();
        failedAt.values().removeIf(time -> now - time >= recheckNanos);
        Set<InetSocketAddress> failed = Set.copyOf(failedAt.keySet());
        order.sort(Comparator.comparing(failed::contains));
        return order;
    }

    public void failed(InetSocketAddress host) {
        failedAt.put(host, System.nanoTime());
    }

    public void answered(InetSocketAddress host) {
        failedAt.remove(host);
    }
}
