package io.sluice.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.r2dbc.spi.Parameters;
import java.nio.ByteBuffer;

/** Stores a type as JSON, which the database is told to parse. */
record JsonCodec<T>(Class<T> type, Step<T, String> write, Step<String, T> read) implements Codec<T, Object> {
    @FunctionalInterface
    interface Step<A, B> {
        B apply(A value) throws Exception;
    }

    @Override
    public Class<Object> storedType() {
        return Object.class;
    }

    @Override
    public Object encode(T value) {
        return Parameters.in(SluiceType.JSON, run(write, value, "written"));
    }

    @Override
    public T decode(Object stored) {
        return run(
                read,
                stored instanceof ByteBuffer bytes
                        ? UTF_8.decode(bytes.duplicate()).toString()
                        : stored.toString(),
                "read");
    }

    /** The library's message may quote the value, so it stays in the cause. */
    private <A, B> B run(Step<A, B> step, A value, String verb) {
        try {
            return step.apply(value);
        } catch (Exception unfit) {
            throw new IllegalArgumentException(
                    "a " + type.getSimpleName() + " cannot be " + verb + " as this JSON", unfit);
        }
    }
}
