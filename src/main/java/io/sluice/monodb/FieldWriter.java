package io.sluice.monodb;

import io.sluice.monodb.api.Extension;
import io.sluice.monodb.api.GeoPoint;
import io.sluice.monodb.api.ObjectId;
import io.sluice.monodb.api.Reference;
import io.sluice.monodb.api.ScoredSet;
import io.sluice.transport.ByteWriter;
import io.sluice.value.Codecs;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes the fields and values of a message. It refuses what the server would answer by closing the socket. */
final class FieldWriter extends ByteWriter {
    private static final int MAX_YEAR = 262_000;
    /** What is written comes back inside a row, and perhaps a join. */
    private static final int MAX_DEPTH = Tag.MAX_DEPTH - 8;

    FieldWriter octet(int value) {
        writeByte(value);
        return this;
    }

    FieldWriter flag(boolean value) {
        return octet(value ? 1 : 0);
    }

    FieldWriter int32(int value) {
        writeLittleEndian(value, 4);
        return this;
    }

    FieldWriter int64(long value) {
        writeLittleEndian(value, 8);
        return this;
    }

    FieldWriter string(String text) {
        return counted(ByteBuffer.wrap(utf8(text)));
    }

    /** A value at the top of a message has its length before it. */
    void wrappedValue(@Nullable Object value) {
        int start = reserve(4);
        value(value, 0);
        setLittleEndian(start, size() - start - 4, 4);
    }

    void value(@Nullable Object given, int depth) {
        if (given == null) {
            octet(Tag.NULL.code());
            return;
        }
        Object value = given instanceof BigDecimal || given instanceof BigInteger
                ? exact(Conversions.convert(given, BigDecimal.class))
                : Codecs.BUILT_IN.storedValue(given);
        Tag tag = Tag.forBinding(value.getClass());
        if (tag == null || depth > MAX_DEPTH) {
            throw new IllegalArgumentException(
                    tag == null
                            ? "MonoDB has no type for a " + value.getClass().getName()
                            : "values are nested more than " + MAX_DEPTH + " deep");
        }
        octet(tag.code());
        switch (tag) {
            case NULL -> {}
            case BOOL -> flag((Boolean) value);
            case INT32 -> int32(((Number) value).intValue());
            case INT64 -> int64((Long) value);
            case FLOAT32 -> int32(Float.floatToIntBits((Float) value));
            case FLOAT64 -> float64((Double) value);
            case STRING -> string((String) value);
            case BINARY -> counted((ByteBuffer) value);
            case DATE_TIME -> dateTime(Conversions.convert(value, OffsetDateTime.class));
            case DATE -> date((LocalDate) value);
            case TIME -> time((LocalTime) value);
            case UUID -> writeBytes(Conversions.convert(value, ByteBuffer.class));
            case OBJECT_ID -> writeBytes(HexFormat.of().parseHex(((ObjectId) value).hex()));
            case ARRAY -> each((List<?>) value, item -> value(item, depth + 1));
            case SET -> each((Set<?>) value, member -> string(text(member, "the members of a set")));
            case OBJECT, ROW -> fields((Map<?, ?>) value, tag == Tag.OBJECT, depth);
            case SORTED_SET ->
                each(
                        ((ScoredSet) value).members(),
                        member -> float64(member.score()).string(member.name()));
            case GEO_POINT -> float64(((GeoPoint) value).latitude()).float64(((GeoPoint) value).longitude());
            case REFERENCE -> string(((Reference) value).collection()).value(((Reference) value).id(), depth + 1);
            case EXTENSION ->
                string(((Extension) value).typeName())
                        .string(((Extension) value).pluginId())
                        .counted(((Extension) value).data());
        }
    }

    <T extends @Nullable Object> FieldWriter each(Collection<T> items, Consumer<T> writer) {
        int32(items.size());
        items.forEach(writer);
        return this;
    }

    private FieldWriter float64(double value) {
        return int64(Double.doubleToLongBits(value));
    }

    private FieldWriter counted(ByteBuffer bytes) {
        int32(bytes.remaining()).writeBytes(bytes);
        return this;
    }

    private static Object exact(BigDecimal number) {
        double binary = number.doubleValue();
        // A large whole number goes as an integer whatever its scale, since its double stands for its neighbours too.
        if ((number.scale() == 0 || MqlGuard.hasNeighbours(binary))
                && number.compareTo(BigDecimal.valueOf(number.longValue())) == 0) {
            return number.longValue();
        }
        if (!Double.isFinite(binary) || BigDecimal.valueOf(binary).compareTo(number) != 0) {
            throw new IllegalArgumentException("MonoDB has no exact decimal type, and a double would lose digits");
        }
        return binary;
    }

    private void fields(Map<?, ?> fields, boolean sorted, int depth) {
        List<String> keys = fields.keySet().stream()
                .map(key -> text(key, "the keys of a map"))
                .collect(Collectors.toCollection(ArrayList::new));
        if (sorted) {
            keys.sort(Comparator.comparing(ByteWriter::utf8, Arrays::compareUnsigned));
        }
        each(keys, key -> string(key).value(fields.get(key), depth + 1));
    }

    private static String text(@Nullable Object value, String what) {
        if (!(value instanceof String text)) {
            throw new IllegalArgumentException(what + " must be strings");
        }
        return text;
    }

    private void dateTime(OffsetDateTime moment) {
        requireYear(moment.getYear());
        int micros = moment.get(ChronoField.MICRO_OF_SECOND);
        if (moment.toEpochSecond() < 0 && micros != 0) {
            throw new IllegalArgumentException(
                    "MonoDB drops the connection on a time before 1970 that has a fraction of a second");
        }
        if (moment.getOffset().getTotalSeconds() % 60 != 0) {
            throw new IllegalArgumentException("the offset is not a whole number of minutes");
        }
        int64(moment.toEpochSecond() * 1_000_000 + micros)
                .int32(moment.getOffset().getTotalSeconds() / 60);
    }

    private void date(LocalDate date) {
        int32(requireYear(date.getYear())).octet(date.getMonthValue()).octet(date.getDayOfMonth());
    }

    private void time(LocalTime time) {
        octet(time.getHour())
                .octet(time.getMinute())
                .octet(time.getSecond())
                .int32(time.get(ChronoField.MICRO_OF_SECOND));
    }

    private static int requireYear(int year) {
        if (Math.abs(year) > MAX_YEAR) {
            throw new IllegalArgumentException("MonoDB drops the connection on a year beyond " + MAX_YEAR);
        }
        return year;
    }
}
