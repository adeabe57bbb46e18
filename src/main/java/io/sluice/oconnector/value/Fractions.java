package io.sluice.oconnector.value;

import io.sluice.transport.WireException;

/** Fractions of a second, which travel in units of 10^-scale seconds. */
public final class Fractions {
    private static final int[] NANOS_IN_UNIT = {
        1_000_000_000, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 1
    };
    private static final int[] BITS = {0, 4, 7, 10, 14, 17, 20, 24, 27, 30};

    private Fractions() {}

    static int bits(int scale) {
        if (scale < 1 || scale > 9) {
            throw new WireException("a value has a fraction of a second, and its column has scale " + scale);
        }
        return BITS[scale];
    }

    static long toNanos(int units, int scale) {
        return (long) units * NANOS_IN_UNIT[scale];
    }

    public static int toUnits(int nanos, int scale) {
        if (nanos % NANOS_IN_UNIT[scale] != 0) {
            throw new IllegalArgumentException(
                    "the fraction of a second has more digits than the column's scale of " + scale);
        }
        return nanos / NANOS_IN_UNIT[scale];
    }

    /** For units that came with no bound of their own. */
    public static int checkedNanos(long units, int scale) {
        if (units >>> bits(scale) != 0) {
            throw new IllegalArgumentException("the fraction of a second is impossible");
        }
        return Math.toIntExact(toNanos((int) units, scale));
    }
}
