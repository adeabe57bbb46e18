package io.sluice.testing;

/** How widely the tests that try many inputs search. */
public final class Sweeps {
    /** The Maven profile {@code full} sets it. */
    public static final boolean ARE_FULL = Boolean.getBoolean("sluice.full");

    private Sweeps() {}

    /** The number of inputs to try: all of them in the full build, and otherwise a fifth. */
    public static int of(int count) {
        return ARE_FULL ? count : count / 5;
    }
}
