package io.sluice.oconnector.value;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.codec.SluiceType;
import io.sluice.protocol.row.Column;
import io.sluice.transport.WireException;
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
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** The kinds of a typed value. A kind's position is its byte on the wire, so new ones go at the end. */
@SuppressWarnings({"ImmutableEnumChecker", "EnumOrdinal"}) // Every Type here is immutable, and a test pins the bytes.
public enum ValueKind {
    /** A null, or for a column, no kind other than what its header says. */
    NONE(Column.ANY_TYPE, Object.class),
    BOOLEAN(R2dbcType.BOOLEAN, Boolean.class),
    BYTE(R2dbcType.TINYINT, Byte.class),
    SHORT(R2dbcType.SMALLINT, Short.class),
    INTEGER(R2dbcType.INTEGER, Integer.class),
    LONG(R2dbcType.BIGINT, Long.class),
    BIG_INTEGER(R2dbcType.NUMERIC, BigInteger.class),
    DECIMAL(R2dbcType.NUMERIC, BigDecimal.class),
    FLOAT(R2dbcType.REAL, Float.class),
    DOUBLE(R2dbcType.DOUBLE, Double.class),
    TEXT(R2dbcType.VARCHAR, String.class),
    BINARY(R2dbcType.VARBINARY, ByteBuffer.class),
    GUID(Column.otherType("UUID", UUID.class), UUID.class),
    DATE(R2dbcType.DATE, LocalDate.class),
    TIME(R2dbcType.TIME, LocalTime.class),
    ZONED_TIME(R2dbcType.TIME_WITH_TIME_ZONE, OffsetTime.class),
    TIMESTAMP(R2dbcType.TIMESTAMP, LocalDateTime.class),
    ZONED(R2dbcType.TIMESTAMP_WITH_TIME_ZONE, OffsetDateTime.class),
    DURATION(SluiceType.INTERVAL_DAY_TO_SECOND, Duration.class),
    PERIOD(SluiceType.INTERVAL_YEAR_TO_MONTH, Period.class),
    LIST(R2dbcType.COLLECTION, List.class),
    FIELDS(Column.otherType("OBJECT", Map.class), Map.class),
    REMOTE(SluiceType.REF_CURSOR, Remote.class),
    SPELLED(Column.ANY_TYPE, TypedValues.Spelled.class),
    UNREADABLE(Column.ANY_TYPE, TypedValues.Unreadable.class);

    private static final List<ValueKind> ALL = List.of(values());
    private static final ClassValue<ValueKind> BY_CLASS = new ClassValue<>() {
        @Override
        protected ValueKind computeValue(Class<?> type) {
            return ALL.stream()
                    .skip(1)
                    .filter(kind -> kind.javaType.isAssignableFrom(type))
                    .findFirst()
                    .orElse(NONE);
        }
    };

    private final Type type;
    private final Class<?> javaType;

    ValueKind(Type type, Class<?> javaType) {
        this.type = type;
        this.javaType = javaType;
    }

    /** Returns {@link #NONE} for a class that has no kind. */
    public static ValueKind of(Class<?> javaType) {
        return BY_CLASS.get(javaType);
    }

    public static ValueKind read(FieldReader in) {
        return ALL.get(WireException.requireWithin(in.readByte(), ALL.size() - 1, "the kind of a value"));
    }

    public void write(FieldWriter out) {
        out.writeByte(ordinal());
    }

    public Type type() {
        return type;
    }

    public Class<?> javaType() {
        return javaType;
    }
}
