package io.sluice.oconnector.value;

import static java.util.Objects.requireNonNullElse;

import io.sluice.transport.WireException;
import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import io.sluice.value.Remote;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Values that say what they are: a kind, and then whatever Java's type for it holds. */
public final class TypedValues {
    /** A value together with the database's own text for it. */
    public record Spelled(String text, Object value) {}

    /** Stands for a value that the JDBC driver could not give. Only reading it fails. */
    public record Unreadable(String reason) {}

    /** A larger scale is cheap to send and ruinous to print. */
    private static final int MAX_SCALE = 200_000;

    private static final List<Remote.Kind> REMOTE_KINDS =
            List.of(Remote.Kind.BLOB, Remote.Kind.CLOB, Remote.Kind.CURSOR);

    private TypedValues() {}

    public static void write(FieldWriter out, @Nullable Object value) {
        ValueKind kind = value == null ? ValueKind.NONE : ValueKind.of(value.getClass());
        kind.write(out);
        if (value != null) {
            writeBody(out, kind, value);
        }
    }

    private static void writeBody(FieldWriter out, ValueKind kind, Object value) {
        switch (kind) {
            case NONE ->
                throw new IllegalArgumentException(
                        "the protocol has no type for a " + value.getClass().getName());
            case BOOLEAN -> Encoding.BOOLEAN.write(out, value, 0);
            case BYTE, SHORT, INTEGER, LONG -> out.writeSigned(((Number) value).longValue());
            case BIG_INTEGER -> out.writeCounted(((BigInteger) value).toByteArray());
            case DECIMAL -> {
                BigDecimal number = (BigDecimal) value;
                out.writeSigned(checkedScale(number.scale()));
                out.writeCounted(number.unscaledValue().toByteArray());
            }
            case FLOAT -> Encoding.FLOAT.write(out, value, 0);
            case DOUBLE -> Encoding.DOUBLE.write(out, value, 0);
            case TEXT -> out.writeString((String) value);
            case BINARY -> Encoding.BINARY.write(out, value, 0);
            case GUID -> out.writeBytes(Conversions.convert(value, ByteBuffer.class));
            case DATE -> out.writeSigned(((LocalDate) value).toEpochDay());
            case TIME -> out.writeSigned(((LocalTime) value).toNanoOfDay());
            case ZONED_TIME -> {
                writeBody(out, ValueKind.TIME, ((OffsetTime) value).toLocalTime());
                out.writeSigned(((OffsetTime) value).getOffset().getTotalSeconds());
            }
            case TIMESTAMP -> {
                writeBody(out, ValueKind.DATE, ((LocalDateTime) value).toLocalDate());
                writeBody(out, ValueKind.TIME, ((LocalDateTime) value).toLocalTime());
            }
            case ZONED -> {
                writeBody(out, ValueKind.DATE, ((OffsetDateTime) value).toLocalDate());
                writeBody(out, ValueKind.ZONED_TIME, ((OffsetDateTime) value).toOffsetTime());
            }
            case DURATION -> {
                Duration time = (Duration) value;
                out.writeSigned(time.toSeconds());
                out.writeSigned(time.toNanosPart());
            }
            case PERIOD -> {
                Period period = (Period) value;
                out.writeSigned(period.getYears());
                out.writeSigned(period.getMonths());
                out.writeSigned(period.getDays());
            }
            case LIST -> {
                out.writeVarint(((List<?>) value).size());
                ((List<?>) value).forEach(item -> write(out, item));
            }
            case FIELDS -> {
                out.writeVarint(((Map<?, ?>) value).size());
                ((Map<?, ?>) value).forEach((name, field) -> {
                    out.writeString(String.valueOf(name));
                    write(out, field);
                });
            }
            case REMOTE -> writeRemote(out, (Remote) value);
            case SPELLED -> {
                out.writeString(((Spelled) value).text());
                write(out, ((Spelled) value).value());
            }
            case UNREADABLE -> out.writeString(((Unreadable) value).reason());
        }
    }

    public static @Nullable Object read(FieldReader in) {
        return read(in, ArrayConversions.MAX_DEPTH + 2);
    }

    private static @Nullable Object read(FieldReader in, int depthLeft) {
        if (depthLeft == 0) {
            throw new WireException("a value is nested too deep");
        }
        return switch (ValueKind.read(in)) {
            case NONE -> null;
            case BOOLEAN -> in.readByte() != 0;
            case BYTE -> Conversions.convert(in.readSigned(), Byte.class);
            case SHORT -> Conversions.convert(in.readSigned(), Short.class);
            case INTEGER -> readInt(in);
            case LONG -> in.readSigned();
            case BIG_INTEGER -> readBigInteger(in);
            case DECIMAL -> {
                int scale = checkedScale(readInt(in));
                yield new BigDecimal(readBigInteger(in), scale);
            }
            case FLOAT -> Encoding.FLOAT.read(in, 0);
            case DOUBLE -> Encoding.DOUBLE.read(in, 0);
            case TEXT -> Encoding.TEXT.read(in, 0);
            case BINARY -> Encoding.BINARY.read(in, 0);
            case GUID -> new UUID(in.readBigEndian(8), in.readBigEndian(8));
            case DATE -> readDate(in);
            case TIME -> readTime(in);
            case ZONED_TIME -> readZonedTime(in);
            case TIMESTAMP -> readDate(in).atTime(readTime(in));
            case ZONED -> readDate(in).atTime(readZonedTime(in));
            case DURATION -> Duration.ofSeconds(in.readSigned(), in.readSigned());
            case PERIOD -> Period.of(readInt(in), readInt(in), readInt(in));
            case LIST -> {
                List<@Nullable Object> items = new ArrayList<>();
                for (int left = readCount(in, 1); left > 0; left--) {
                    items.add(read(in, depthLeft - 1));
                }
                yield items;
            }
            case FIELDS -> {
                Map<String, @Nullable Object> fields = new LinkedHashMap<>();
                for (int left = readCount(in, 3); left > 0; left--) {
                    fields.put(in.readString(), read(in, depthLeft - 1));
                }
                yield fields;
            }
            case REMOTE -> readRemote(in);
            case SPELLED ->
                new Spelled(
                        in.readString(),
                        requireNonNullElse(read(in, depthLeft - 1), new Unreadable("the server sent text for a null")));
            case UNREADABLE -> new Unreadable(in.readString());
        };
    }

    public static void writeRemote(FieldWriter out, Remote remote) {
        out.writeByte(REMOTE_KINDS.indexOf(remote.kind()));
        out.writeString(remote.key());
    }

    public static Remote readRemote(FieldReader in) {
        return new Remote(
                REMOTE_KINDS.get(WireException.requireWithin(
                        in.readByte(), REMOTE_KINDS.size() - 1, "the kind of a held value")),
                in.readString());
    }

    private static int checkedScale(int scale) {
        if (scale < -MAX_SCALE || scale > MAX_SCALE) {
            throw new IllegalArgumentException("the number's exponent is beyond " + MAX_SCALE);
        }
        return scale;
    }

    private static int readInt(FieldReader in) {
        return Math.toIntExact(in.readSigned());
    }

    private static int readCount(FieldReader in, int objectsForEach) {
        int count = in.readVarint();
        for (int each = 0; each < objectsForEach; each++) {
            in.chargeElements(Math.max(0, count));
        }
        return count;
    }

    private static BigInteger readBigInteger(FieldReader in) {
        return new BigInteger(in.readBytes(
                WireException.requireWithin(in.readVarint(), NumberCodec.MAX_BYTES, "the length of a number")));
    }

    private static LocalDate readDate(FieldReader in) {
        return LocalDate.ofEpochDay(in.readSigned());
    }

    private static LocalTime readTime(FieldReader in) {
        return LocalTime.ofNanoOfDay(in.readSigned());
    }

    private static OffsetTime readZonedTime(FieldReader in) {
        return readTime(in).atOffset(ZoneOffset.ofTotalSeconds(readInt(in)));
    }

    /** Chooses between the two sides of a spelled value, and fails for one that could not be sent. */
    static @Nullable Object unpack(@Nullable Object typed, Class<?> wanted) {
        if (typed instanceof Spelled spelled) {
            boolean asText = wanted == String.class
                    || wanted == CharSequence.class
                    || (wanted == Object.class && !(spelled.value() instanceof Unreadable));
            return asText ? spelled.text() : unpack(spelled.value(), wanted);
        }
        if (typed instanceof Unreadable unreadable) {
            throw new IllegalArgumentException(unreadable.reason());
        }
        return typed;
    }
}
