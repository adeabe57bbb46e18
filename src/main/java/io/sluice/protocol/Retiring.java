package io.sluice.protocol;

/** A session whose server says when it is about to stop. */
public interface Retiring {
    /** Whether it has said so. The connection still works, and should be replaced. Any thread may call it. */
    boolean isRetiring();
}
