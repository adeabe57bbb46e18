package io.sluice.monodb.api;

import io.sluice.value.Lobs;
import java.nio.ByteBuffer;

/**
 * A value of a server plug-in's type.
 *
 * @param typeName the type
 * @param pluginId the plug-in
 * @param data its bytes
 */
public record Extension(String typeName, String pluginId, ByteBuffer data) {
    /** Copies the bytes. */
    public Extension {
        data = ByteBuffer.wrap(Lobs.copyOf(data)).asReadOnlyBuffer();
    }

    /** {@return the bytes, read-only and with a position of their own} */
    @Override
    public ByteBuffer data() {
        return data.duplicate();
    }
}
