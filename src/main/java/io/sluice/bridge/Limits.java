package io.sluice.bridge;

import java.time.Duration;

/** What a bridge allows its clients. */
record Limits(int maxConnections, int maxRequestSize, Duration loginTimeout) {
    /** A parameter of four bytes takes some sixty on the heap, so their number has a limit too. Each set counts as one more. */
    static int maxParameters(int maxRequestSize) {
        return Math.max(1 << 17, maxRequestSize / 64);
    }
}
