package io.sluice.bridge.database.value;

import io.sluice.oconnector.value.Encoding;
import java.nio.ByteBuffer;

/** A value that its column's encoding cannot hold, such as text in one of SQLite's integer columns, with an encoding that can. */
public record Irregular(Encoding encoding, Object value) {
    public static Irregular text(String value) {
        return new Irregular(Encoding.TEXT, value);
    }

    /** Any of the typed values. Only a client that takes them can have it. */
    public static Irregular typed(Object value) {
        return new Irregular(Encoding.TYPED, value);
    }

    /** The value is a number, text or bytes. */
    public static Irregular of(Object value) {
        if (value instanceof byte[] bytes) {
            return new Irregular(Encoding.BINARY, ByteBuffer.wrap(bytes));
        }
        return new Irregular(
                value instanceof Double ? Encoding.DOUBLE : value instanceof Number ? Encoding.NUMBER : Encoding.TEXT,
                value);
    }
}
