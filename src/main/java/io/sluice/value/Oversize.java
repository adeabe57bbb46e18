package io.sluice.value;

/** A value would take more of the heap than there is room for, once it is decoded. */
public final class Oversize extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    /** About what a small element of a list takes: its box, its place, and their copy in an array. */
    public static final int ELEMENT_BYTES = 32;

    private final long needed;

    public Oversize(long needed) {
        super("the value would take " + (needed >> 20)
                + " MiB of heap once it is decoded, which is more than there is room for");
        this.needed = needed;
    }

    /** The room of a client, where no budget is kept. */
    public static boolean fitsHeap(long bytes) {
        return bytes < 1 << 20 || bytes <= Runtime.getRuntime().maxMemory() / 2;
    }

    public static void require(long bytes) {
        if (!fitsHeap(bytes)) {
            throw new Oversize(bytes);
        }
    }

    public long needed() {
        return needed;
    }
}
