package io.sluice.cli;

import java.util.Locale;

/** A count of rows on standard error: one line that is rewritten on a terminal, and a line now and then elsewhere. */
final class Progress {
    private final boolean rewrites = Terminal.isTerminal(2);
    private final long start = System.nanoTime();
    private long shownAt = start;

    void update(long rows) {
        if (System.nanoTime() - shownAt >= (rewrites ? 100_000_000L : 2_000_000_000L)) {
            show(rows, rewrites ? "" : "\n");
        }
    }

    void finish(long rows) {
        show(rows, "\n");
    }

    private void show(long rows, String end) {
        shownAt = System.nanoTime();
        System.err.printf(
                Locale.ROOT, "%s  %,d rows, %.1f s%s", rewrites ? "\r" : "", rows, (shownAt - start) / 1e9, end);
    }
}
