package io.sluice.bridge.server;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.transport.KeepAlive;
import java.time.Duration;

/** What a bridge allows its clients. */
public record Limits(
        int maxConnections, int maxRequestSize, Duration loginTimeout, KeepAlive keepAlive, MemoryBudget memory) {}
