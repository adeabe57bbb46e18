package io.sluice.value;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Large objects. They travel whole, so one that is never streamed holds nothing but heap. */
public final class Lobs {
    private Lobs() {}

    static Blob blob(ByteBuffer bytes) {
        return new Blob() {
            @Override
            public Publisher<ByteBuffer> stream() {
                return Mono.fromSupplier(bytes::duplicate);
            }

            @Override
            public Publisher<Void> discard() {
                return Mono.empty();
            }
        };
    }

    static Clob clob(String text) {
        return new Clob() {
            @Override
            public Publisher<CharSequence> stream() {
                return Mono.just(text);
            }

            @Override
            public Publisher<Void> discard() {
                return Mono.empty();
            }
        };
    }

    public static boolean isLob(@Nullable Object value) {
        return value instanceof Blob || value instanceof Clob;
    }

    /** Collects a {@link Blob} into a {@link ByteBuffer}, or a {@link Clob} into a string. */
    public static Mono<Object> collect(Object lob, int maxSize) {
        if (lob instanceof Clob clob) {
            return Flux.from(clob.stream())
                    .collect(StringBuilder::new, (text, part) -> {
                        requireRoom((long) text.length() + part.length(), maxSize);
                        text.append(part);
                    })
                    .map(StringBuilder::toString);
        }
        return Flux.from(((Blob) lob).stream())
                .collect(ByteArrayOutputStream::new, (bytes, part) -> {
                    requireRoom((long) bytes.size() + part.remaining(), maxSize);
                    bytes.writeBytes(copyOf(part));
                })
                .map(bytes -> ByteBuffer.wrap(bytes.toByteArray()));
    }

    /** Leaves the buffer's position as it is. */
    public static byte[] copyOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(buffer.position(), bytes);
        return bytes;
    }

    private static void requireRoom(long size, int maxSize) {
        if (size > maxSize) {
            throw new IllegalArgumentException("A large object is bigger than maxMessageSize (" + maxSize + " bytes)");
        }
    }
}
