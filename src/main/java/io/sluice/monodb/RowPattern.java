package io.sluice.monodb;

import io.sluice.protocol.row.RunBuilder;
import io.sluice.transport.ByteReader;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The fields of the last row. Most rows have the same, and are then found by comparing bytes, with no string or map. */
final class RowPattern {
    /** The row's tag and its number of fields. */
    private static final int HEAD_BYTES = 5;

    private final byte head;
    /** Each name as the wire has it, after its length. */
    private final byte[][] labels;

    private final Tag[] tags;

    private RowPattern(byte head, List<String> names, List<Tag> tags) {
        this.head = head;
        this.labels = names.stream().map(RowPattern::label).toArray(byte[][]::new);
        this.tags = tags.toArray(new Tag[0]);
    }

    private static byte[] label(String name) {
        return new FieldWriter().string(name).toByteArray();
    }

    /** Returns null unless the row's fields are exactly its columns. */
    static @Nullable RowPattern of(byte head, Map<String, Integer> fields, List<String> columns, List<Tag> tags) {
        return (Tag.of(head) == Tag.ROW || Tag.of(head) == Tag.OBJECT)
                        && List.copyOf(fields.keySet()).equals(columns)
                ? new RowPattern(head, columns, tags)
                : null;
    }

    /** Adds the row to the run if it has these fields, each null or of the same type. */
    boolean addIfAlike(byte[] bytes, int start, int end, RunBuilder run) {
        if (end - start < HEAD_BYTES
                || bytes[start] != head
                || ByteReader.littleEndian(bytes, start + 1, Integer.BYTES) != labels.length) {
            return false;
        }
        int base = run.beginRow(labels.length);
        int[] offsets = run.offsets();
        long position = (long) start + HEAD_BYTES;
        for (int field = 0; field < labels.length; field++) {
            byte[] label = labels[field];
            if (position + label.length >= end || !startsWith(bytes, (int) position, label)) {
                return false;
            }
            int value = (int) position + label.length;
            offsets[base + field] = value;
            position = bytes[value] == tags[field].code()
                    ? endOf(tags[field], bytes, value, end)
                    : bytes[value] == Tag.NULL.code() ? value + 1 : end + 1L;
        }
        if (position > end) {
            return false;
        }
        run.endRow();
        return true;
    }

    private static boolean startsWith(byte[] bytes, int start, byte[] label) {
        return Arrays.equals(bytes, start, start + label.length, label, 0, label.length);
    }

    /** The index after the value, which is beyond the end if the value is cut. */
    private static long endOf(Tag tag, byte[] bytes, int value, int end) {
        return switch (tag) {
            case INT32 -> value + 5L;
            case INT64 -> value + 9L;
            case STRING ->
                value
                        + 5L
                        + Integer.toUnsignedLong(
                                Integer.reverseBytes((int) (ByteReader.window(bytes, value + 1) >> 32)));
            default -> {
                FieldReader in = new FieldReader(bytes, value, end);
                in.skipValue(1);
                yield in.position();
            }
        };
    }
}
