package io.sluice.protocol.row;

import org.jspecify.annotations.Nullable;

/** Decodes one column's values, whose bounds were checked when they arrived. Any thread may call it. */
@FunctionalInterface
public interface ValueReader {
    /**
     * The value, or null where a protocol has a value that means none.
     *
     * @param wanted allows a shortcut; the engine converts what is not yet of that type. {@code Object} asks for the default type
     */
    @Nullable
    Object read(byte[] bytes, int offset, Class<?> wanted);
}
