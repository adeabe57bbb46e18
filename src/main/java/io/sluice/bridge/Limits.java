package io.sluice.bridge;

import java.time.Duration;

/** What a bridge allows its clients. */
record Limits(int maxConnections, int maxRequestSize, Duration loginTimeout) {}
