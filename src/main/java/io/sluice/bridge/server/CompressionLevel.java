package io.sluice.bridge.server;

import java.util.List;

/** Chooses how hard to compress: harder while the link is what a connection waits for, and lightly while the processor is. */
final class CompressionLevel {
    /**
     * One of zstd's levels.
     *
     * @param waitWorthMore the next level pays once the socket takes so many times as long as compressing does
     */
    private record Step(int level, int waitWorthMore) {}

    /** The nanoseconds that some bytes took. */
    private record Times(long bytes, long compressing, long waiting) {
        static final Times NONE = new Times(0, 0, 0);

        Times plus(Times more) {
            return new Times(bytes + more.bytes, compressing + more.compressing, waiting + more.waiting);
        }
    }

    /** The first only looks for long repeats, and costs both ends a fraction of the second. */
    private static final List<Step> STEPS =
            List.of(new Step(-40, 30), new Step(1, 2), new Step(3, 4), new Step(6, 3), new Step(9, 3), new Step(12, 3));

    private static final int STRETCH_BYTES = 512 << 10;
    /** Buffers along the way take the start of each reply at once, so a slow link looks fast for a while. */
    private static final int FIRST_PATIENCE = 12;

    private static final int LONGEST_PATIENCE = 1 << 10;

    private int step = 1;
    /** The stretches over which there must be little waiting before the level goes down. It grows whenever the lightest has proved wrong. */
    private int patience = FIRST_PATIENCE;

    private Times stretch = Times.NONE;
    private Times sinceLastStep = Times.NONE;
    private boolean lastStretchWaited;

    int level() {
        return STEPS.get(step).level();
    }

    /** Notes how long some bytes took to compress, and then to write. */
    void measured(int bytes, long compressingNanos, long waitingNanos) {
        stretch = stretch.plus(new Times(bytes, compressingNanos, waitingNanos));
        if (stretch.bytes() >= STRETCH_BYTES) {
            choose();
            stretch = Times.NONE;
        }
    }

    /** One stretch of waiting may be only a pause of the client's, so it takes two. */
    private void choose() {
        boolean waited = stretch.waiting() > STEPS.get(step).waitWorthMore() * stretch.compressing();
        sinceLastStep = sinceLastStep.plus(stretch);
        if (waited && lastStretchWaited) {
            patience = step == 0 ? Math.min(32 * patience, LONGEST_PATIENCE) : patience;
            moveTo(Math.min(step + 1, STEPS.size() - 1));
        } else if (sinceLastStep.bytes() >= (long) STRETCH_BYTES * (step == 1 ? patience : FIRST_PATIENCE)) {
            moveTo(sinceLastStep.waiting() < sinceLastStep.compressing() ? Math.max(step - 1, 0) : step);
        } else {
            lastStretchWaited = waited;
        }
    }

    private void moveTo(int next) {
        step = next;
        sinceLastStep = Times.NONE;
        lastStretchWaited = false;
    }
}
