package io.sluice.transport;

/** A read past the end. Where messages have no length it means "wait for more"; inside a frame it is an error like any other. */
public final class Underflow extends WireException {
    private static final long serialVersionUID = 1;

    private final int neededEnd;

    public Underflow(int neededEnd) {
        super("a message ends in the middle of a field", false);
        this.neededEnd = neededEnd;
    }

    /** The index up to which the array must be filled before another try can get further. */
    public int neededEnd() {
        return neededEnd;
    }
}
