package io.sluice.bridge.memory;

import org.jspecify.annotations.Nullable;

/** Finds a full heap behind whatever a JDBC driver has made of it. */
public final class OutOfMemory {
    private OutOfMemory() {}

    /** A system that has no thread left says so with the same class, and that passes. */
    public static @Nullable OutOfMemoryError behind(Throwable failure) {
        Throwable cause = failure;
        for (int depth = 0; cause != null && depth < 10; depth++) {
            if (cause instanceof OutOfMemoryError full
                    && !String.valueOf(full.getMessage()).contains("native thread")) {
                return full;
            }
            cause = cause.getCause();
        }
        return null;
    }

    public static void rethrowFrom(Throwable failure) {
        OutOfMemoryError full = behind(failure);
        if (full != null) {
            throw full;
        }
    }
}
