package io.sluice.oconnector.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.codec.SluiceType;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.ValueReader;
import io.sluice.transport.ByteReader;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.util.Locale;

/** The forms that a value takes in a row. A column's type name picks one. */
public enum Encoding {
    NUMBER(R2dbcType.NUMERIC),
    DATE_TIME(R2dbcType.TIMESTAMP),
    ZONED(R2dbcType.TIMESTAMP_WITH_TIME_ZONE),
    DAY_INTERVAL(SluiceType.INTERVAL_DAY_TO_SECOND),
    YEAR_INTERVAL(SluiceType.INTERVAL_YEAR_TO_MONTH),
    BINARY(R2dbcType.VARBINARY),
    BOOLEAN(R2dbcType.BOOLEAN),
    FLOAT(R2dbcType.REAL),
    DOUBLE(R2dbcType.DOUBLE),
    TEXT(R2dbcType.VARCHAR),
    /** One of the {@link TypedValues}, after its length. No type name picks it. */
    TYPED(Column.ANY_TYPE);

    @SuppressWarnings("ImmutableEnumChecker") // Every Type here is immutable.
    private final Type type;

    Encoding(Type type) {
        this.type = type;
    }

    public static Encoding of(String typeName) {
        String name = typeName.toLowerCase(Locale.ROOT);
        return switch (name) {
            case "date" -> DATE_TIME;
            case "timestamp with time zone", "timestamp with local time zone" -> ZONED;
            case "interval day to second" -> DAY_INTERVAL;
            case "interval year to month" -> YEAR_INTERVAL;
            case "raw", "long raw", "blob", "bfile" -> BINARY;
            case "boolean" -> BOOLEAN;
            case "binary_float" -> FLOAT;
            case "binary_double" -> DOUBLE;
            default -> name.startsWith("number") ? NUMBER : name.startsWith("timestamp") ? DATE_TIME : TEXT;
        };
    }

    /** The SQL type, whose Java type is what {@link #reader} gives and {@link #write} takes. */
    public Type type() {
        return type;
    }

    /** Whether a value may be of any size. */
    public boolean hasNoLimit() {
        return this == TEXT || this == BINARY || this == TYPED;
    }

    /** The index after the value, whose first byte must be before the limit. A result above the limit means that the value is cut. */
    public int end(byte[] bytes, int start, int limit, int scale) {
        return switch (this) {
            case NUMBER -> NumberCodec.end(bytes, start, limit);
            case DATE_TIME, ZONED -> start + DateTimeCodec.length(bytes[start], scale);
            case TEXT, BINARY, TYPED ->
                bytes[start] >= 0 ? start + 1 + bytes[start] : endOfVarints(new FieldReader(bytes, start, limit));
            case DAY_INTERVAL, YEAR_INTERVAL -> endOfVarints(new FieldReader(bytes, start, limit));
            case BOOLEAN -> start + 1;
            case FLOAT -> start + 4;
            case DOUBLE -> start + 8;
        };
    }

    private int endOfVarints(FieldReader in) {
        if (hasNoLimit()) {
            in.skip(in.readVarint());
        } else {
            IntervalCodec.readFields(in, this == DAY_INTERVAL ? IntervalCodec.DAY_FIELDS : IntervalCodec.YEAR_FIELDS);
        }
        return in.position();
    }

    public ValueReader reader(int scale) {
        return switch (this) {
            case NUMBER -> (bytes, at, wanted) -> NumberCodec.read(bytes, at, scale, wanted);
            case DATE_TIME -> (bytes, at, wanted) -> DateTimeCodec.read(bytes, at, scale);
            case ZONED -> (bytes, at, wanted) -> DateTimeCodec.readZoned(bytes, at, scale);
            case DAY_INTERVAL -> (bytes, at, wanted) -> IntervalCodec.readDuration(from(bytes, at), scale);
            case YEAR_INTERVAL -> (bytes, at, wanted) -> IntervalCodec.readPeriod(from(bytes, at));
            case BINARY ->
                (bytes, at, wanted) -> {
                    FieldReader in = from(bytes, at);
                    return ByteBuffer.wrap(in.readBytes(in.readVarint()));
                };
            case TYPED ->
                (bytes, at, wanted) -> {
                    FieldReader in = from(bytes, at);
                    int length = in.readVarint();
                    return TypedValues.unpack(
                            TypedValues.read(new FieldReader(bytes, in.skip(length), in.position())), wanted);
                };
            case BOOLEAN -> (bytes, at, wanted) -> bytes[at] != 0;
            case FLOAT -> (bytes, at, wanted) -> Float.intBitsToFloat((int) ByteReader.littleEndian(bytes, at, 4));
            case DOUBLE -> (bytes, at, wanted) -> Double.longBitsToDouble(ByteReader.littleEndian(bytes, at, 8));
            case TEXT ->
                (bytes, at, wanted) -> bytes[at] >= 0
                        ? new String(bytes, at + 1, bytes[at], UTF_8)
                        : from(bytes, at).readString();
        };
    }

    /** Checks and decodes the value at the cursor. */
    public Object read(FieldReader in, int scale) {
        if (this == TEXT) {
            return in.readStrictUtf8(in.readVarint());
        }
        return requireNonNull(reader(scale).read(in.bytes(), skip(in, scale), Object.class));
    }

    /** Passes over the value at the cursor, and returns where it starts. */
    public int skip(FieldReader in, int scale) {
        int start = in.skip(1);
        in.skip(end(in.bytes(), start, in.position() + in.remaining(), scale) - start - 1);
        return start;
    }

    /** Throws {@link IllegalArgumentException} for what the wire cannot hold. Text and binary values may be given as their bytes. */
    public void write(FieldWriter out, Object value, int scale) {
        if (value instanceof byte[] bytes) {
            out.writeCounted(bytes);
        } else {
            encode(out, value, scale);
        }
    }

    private void encode(FieldWriter out, Object value, int scale) {
        switch (this) {
            case NUMBER -> {
                if (value instanceof BigDecimal number) {
                    NumberCodec.write(out, number);
                } else {
                    NumberCodec.write(out, ((Number) value).longValue());
                }
            }
            case DATE_TIME -> DateTimeCodec.write(out, (LocalDateTime) value, 0, scale);
            case ZONED -> {
                OffsetDateTime moment = (OffsetDateTime) value;
                DateTimeCodec.write(
                        out, moment.toLocalDateTime(), moment.getOffset().getTotalSeconds(), scale);
            }
            case DAY_INTERVAL -> IntervalCodec.write(out, (Duration) value, scale);
            case YEAR_INTERVAL -> IntervalCodec.write(out, (Period) value);
            case BINARY -> {
                out.writeVarint(((ByteBuffer) value).remaining());
                out.writeBytes((ByteBuffer) value);
            }
            case BOOLEAN -> out.writeByte((Boolean) value ? 1 : 0);
            case FLOAT -> out.writeLittleEndian(Float.floatToRawIntBits((Float) value), 4);
            case DOUBLE -> out.writeLittleEndian(Double.doubleToRawLongBits((Double) value), 8);
            case TEXT -> out.writeString((String) value);
            case TYPED -> {
                FieldWriter typed = new FieldWriter();
                TypedValues.write(typed, value);
                out.writeVarint(typed.size());
                out.writeBytes(typed);
            }
        }
    }

    private static FieldReader from(byte[] bytes, int offset) {
        return new FieldReader(bytes, offset, bytes.length);
    }
}
