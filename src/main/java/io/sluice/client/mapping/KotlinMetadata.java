package io.sluice.client.mapping;

import java.lang.annotation.Annotation;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Reads one fact from the protocol buffer that Kotlin stores with a class: which parameters have a default. Without it a missing column
 * would become zero or null in silence.
 */
final class KotlinMetadata {
    private static final int FLAGS = 1;
    private static final int PARAMETER = 2;
    private static final int CONSTRUCTOR = 8;
    private static final int HAS_DEFAULT = 1 << 1;
    private static final int IS_SECONDARY = 1 << 4;

    /** A field of a message: a number, or the bytes of another message. */
    private record Entry(int field, long number, CharBuffer bytes) {}

    private KotlinMetadata() {}

    static BitSet parametersWithDefaults(Annotation metadata) {
        BitSet found = new BitSet();
        // After a mark, each character is one byte. A table of strings comes before the class.
        CharBuffer bytes = CharBuffer.wrap(String.join("", (String[])
                Reflection.run(() -> metadata.annotationType().getMethod("d1").invoke(metadata))));
        if (!bytes.hasRemaining() || bytes.get() != 0) {
            return found;
        }
        take(bytes, varint(bytes));
        for (Entry constructor : entries(bytes, CONSTRUCTOR)) {
            List<Entry> parameters =
                    hasFlag(constructor, IS_SECONDARY) ? List.of() : entries(constructor.bytes(), PARAMETER);
            IntStream.range(0, parameters.size())
                    .filter(index -> hasFlag(parameters.get(index), HAS_DEFAULT))
                    .forEach(found::set);
        }
        return found;
    }

    private static boolean hasFlag(Entry message, int flag) {
        return entries(message.bytes(), FLAGS).stream().anyMatch(flags -> (flags.number() & flag) != 0);
    }

    private static List<Entry> entries(CharBuffer message, int field) {
        CharBuffer in = message.duplicate();
        List<Entry> entries = new ArrayList<>();
        while (in.hasRemaining()) {
            int tag = (int) varint(in);
            long number = (tag & 7) == 0 || (tag & 7) == 2 ? varint(in) : 0;
            entries.add(new Entry(
                    tag >>> 3,
                    number,
                    take(
                            in,
                            switch (tag & 7) {
                                case 1 -> Long.BYTES;
                                case 2 -> number;
                                case 5 -> Integer.BYTES;
                                default -> 0;
                            })));
        }
        return entries.stream().filter(entry -> entry.field() == field).toList();
    }

    private static CharBuffer take(CharBuffer in, long count) {
        CharBuffer part = in.slice().limit((int) count);
        in.position(in.position() + (int) count);
        return part;
    }

    private static long varint(CharBuffer in) {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            int group = in.get();
            value |= (long) (group & 0x7F) << shift;
            if (group < 0x80) {
                return value;
            }
        }
    }
}
