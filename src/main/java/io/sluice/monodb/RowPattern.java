package io.sluice.monodb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.protocol.RunBuilder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The fields of the last row. Most rows have the same, and are then found by comparing bytes, with no string or map. */
final class RowPattern {
    private final byte head;
    private final byte[][] names;
    private final byte[] tags;

    private RowPattern(byte head, List<String> names, List<Tag> tags) {
        this.head = head;
        this.names = names.stream().map(name -> name.getBytes(UTF_8)).toArray(byte[][]::new);
        this.tags = new byte[tags.size()];
        IntStream.range(0, tags.size())
                .forEach(index -> this.tags[index] = (byte) tags.get(index).code());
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
        FieldReader in = new FieldReader(bytes, start, end);
        if (end - start < 5 || in.readByte() != head || in.count() != names.length) {
            return false;
        }
        int base = run.beginRow(names.length);
        int[] offsets = run.offsets();
        for (int field = 0; field < names.length; field++) {
            int length = in.count();
            int name = in.skip(length);
            if (!Arrays.equals(bytes, name, name + length, names[field], 0, names[field].length)
                    || !in.hasRemaining()
                    || (bytes[in.position()] != tags[field] && bytes[in.position()] != Tag.NULL.code())) {
                return false;
            }
            offsets[base + field] = in.position();
            in.skipValue(1);
        }
        run.endRow();
        return true;
    }
}
