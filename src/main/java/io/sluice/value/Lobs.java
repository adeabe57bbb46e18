package io.sluice.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.r2dbc.spi.Blob;
import io.r2dbc.spi.Clob;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Large objects that have arrived whole, and those that an application binds. */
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

    /** A {@link Blob}'s bytes, or a {@link Clob}'s as UTF-8, in slices of at most so many bytes or characters. It reads only on demand. */
    public static Flux<byte[]> slices(Object lob, int size) {
        if (lob instanceof Blob blob) {
            return Flux.from(blob.stream())
                    .concatMap(part -> slices(
                            part.remaining(),
                            size,
                            (start, end) -> copyOf(part.slice(part.position() + start, end - start))));
        }
        return Flux.defer(() -> {
            StringBuilder pending = new StringBuilder();
            return Flux.from(((Clob) lob).stream())
                    .concatMap(part -> slices(
                            part.length(), size, (start, end) -> wholeCharacters(pending.append(part, start, end))))
                    .concatWith(Mono.fromSupplier(() -> utf8(pending.toString())));
        });
    }

    private static Flux<byte[]> slices(int length, int size, BiFunction<Integer, Integer, byte[]> slice) {
        return Flux.range(0, (int) ((length + (long) size - 1) / size))
                .map(index -> slice.apply(index * size, (int) Math.min(length, (index + 1L) * size)));
    }

    /** Takes the text out of the builder, but for the first half of a pair at its end. */
    private static byte[] wholeCharacters(StringBuilder text) {
        int end = text.length() - (Character.isHighSurrogate(text.charAt(text.length() - 1)) ? 1 : 0);
        byte[] bytes = utf8(text.substring(0, end));
        text.delete(0, end);
        return bytes;
    }

    private static byte[] utf8(String text) {
        try {
            return copyOf(UTF_8.newEncoder().encode(CharBuffer.wrap(text)));
        } catch (CharacterCodingException half) {
            throw new IllegalArgumentException("The text has half of a surrogate pair, which UTF-8 cannot hold");
        }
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
