package io.sluice.monodb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.monodb.api.Extension;
import io.sluice.monodb.api.GeoPoint;
import io.sluice.monodb.api.ObjectId;
import io.sluice.monodb.api.OrderedFields;
import io.sluice.monodb.api.Reference;
import io.sluice.monodb.api.ScoredSet;
import io.sluice.transport.ByteReader;
import io.sluice.transport.WireException;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the fields and values of a message. */
final class FieldReader extends ByteReader {
    FieldReader(byte[] bytes, int position, int end) {
        super(bytes, position, end);
    }

    long int64() {
        return readLittleEndian(8);
    }

    double float64() {
        return Double.longBitsToDouble(int64());
    }

    boolean flag() {
        return readByte() != 0;
    }

    /** A length or count, of which each unit takes at least a byte. */
    int count() {
        return WireException.requireWithin(readLittleEndian(4), remaining(), "a length or count inside a message");
    }

    private int elementCount() {
        int count = count();
        chargeElements(count);
        return count;
    }

    String string() {
        return readUtf8(count());
    }

    <T> @Nullable T optional(Supplier<? extends @Nullable T> field) {
        return flag() ? field.get() : null;
    }

    <T extends @Nullable Object> List<T> list(Supplier<T> item) {
        List<T> items = new ArrayList<>();
        for (int left = elementCount(); left > 0; left--) {
            items.add(item.get());
        }
        return Collections.unmodifiableList(items);
    }

    /** A value at the top of a message has its length before it. */
    FieldReader wrapped() {
        int length = count();
        int start = skip(length);
        return new FieldReader(bytes(), start, start + length);
    }

    @Nullable
    Object wrappedValue() {
        try {
            return wrapped().value(0);
        } catch (DateTimeException | ArithmeticException impossible) {
            throw new WireException("a value is an impossible date or time");
        }
    }

    /** Reads a value whose bounds have been checked. The most common types need no reader. */
    static @Nullable Object valueAt(byte[] bytes, int offset) {
        return switch (Tag.of(bytes[offset])) {
            case INT32 -> (int) littleEndian(bytes, offset + 1, 4);
            case INT64 -> littleEndian(bytes, offset + 1, 8);
            case STRING -> new String(bytes, offset + 5, (int) littleEndian(bytes, offset + 1, 4), UTF_8);
            default -> new FieldReader(bytes, offset, bytes.length).value(0);
        };
    }

    @Nullable
    Object value(int depth) {
        Tag tag = tag(depth);
        return switch (tag) {
            case NULL -> null;
            case BOOL -> flag();
            case INT32 -> (int) readLittleEndian(4);
            case INT64 -> int64();
            case FLOAT32 -> Float.intBitsToFloat((int) readLittleEndian(4));
            case FLOAT64 -> float64();
            case STRING -> string();
            case BINARY -> ByteBuffer.wrap(readBytes(count()));
            case DATE_TIME -> dateTime(int64(), readLittleEndian(4));
            case DATE -> LocalDate.of((int) readLittleEndian(4), readByte(), readByte());
            // Java has no leap second, so it becomes the last moment before it.
            case TIME ->
                LocalTime.of(
                        readByte(),
                        readByte(),
                        readByte(),
                        Math.toIntExact(Math.min(readLittleEndian(4), 999_999) * 1000));
            case UUID -> new UUID(readBigEndian(8), readBigEndian(8));
            case OBJECT_ID -> new ObjectId(HexFormat.of().formatHex(readBytes(12)));
            case ARRAY -> this.<@Nullable Object>list(() -> value(depth + 1));
            case OBJECT -> Collections.unmodifiableMap(fields(depth));
            case SET -> Collections.unmodifiableSet(new LinkedHashSet<>(list(this::string)));
            case ROW -> new OrderedFields(fields(depth));
            case SORTED_SET -> new ScoredSet(list(() -> new ScoredSet.Member(float64(), string())));
            case GEO_POINT -> new GeoPoint(float64(), float64());
            case REFERENCE -> new Reference(string(), value(depth + 1));
            case EXTENSION -> new Extension(string(), string(), ByteBuffer.wrap(readBytes(count())));
        };
    }

    /** Checks a value's bounds without making anything of it. */
    Tag skipValue(int depth) {
        Tag tag = tag(depth);
        switch (tag) {
            case NULL -> {}
            case BOOL -> skip(1);
            case INT32, FLOAT32 -> skip(4);
            case DATE -> skip(6);
            case TIME -> skip(7);
            case INT64, FLOAT64 -> skip(8);
            case DATE_TIME, OBJECT_ID -> skip(12);
            case UUID, GEO_POINT -> skip(16);
            case STRING, BINARY -> skip(count());
            case EXTENSION -> IntStream.range(0, 3).forEach(part -> skip(count()));
            case ARRAY, OBJECT, ROW, SET, SORTED_SET, REFERENCE -> skipItems(tag, depth);
        }
        return tag;
    }

    private void skipItems(Tag tag, int depth) {
        for (int left = tag == Tag.REFERENCE ? 1 : count(); left > 0; left--) {
            skip(tag == Tag.SORTED_SET ? 8 : 0);
            skip(tag == Tag.ARRAY ? 0 : count());
            if (tag != Tag.SET && tag != Tag.SORTED_SET) {
                skipValue(depth + 1);
            }
        }
    }

    private Tag tag(int depth) {
        WireException.requireWithin(depth, Tag.MAX_DEPTH, "the nesting of a value");
        return Tag.of(readByte());
    }

    private Map<String, @Nullable Object> fields(int depth) {
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        for (int left = elementCount(); left > 0; left--) {
            fields.put(string(), value(depth + 1));
        }
        return fields;
    }

    /** An offset that Java cannot hold gives way to UTC, which keeps the instant. */
    private static OffsetDateTime dateTime(long micros, long minutes) {
        return Instant.EPOCH
                .plus(micros, ChronoUnit.MICROS)
                .atOffset(ZoneOffset.ofTotalSeconds(Math.abs(minutes) > 18 * 60 ? 0 : (int) minutes * 60));
    }
}
