package io.sluice.protocol;

import org.jspecify.annotations.Nullable;

/** Decodes one column's values, whose bounds were checked when they arrived. Any thread. */
@FunctionalInterface
public interface ValueReader {
    /** The value in its default type. Null only where a protocol has a value that means none. */
    @Nullable
    Object read(byte[] bytes, int offset);

    /** A shortcut to the wanted type. It may return any form of the value; the engine converts what is not yet right. */
    default @Nullable Object read(byte[] bytes, int offset, Class<?> wanted) {
        return read(bytes, offset);
    }
}
