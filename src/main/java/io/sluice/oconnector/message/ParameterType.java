package io.sluice.oconnector.message;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.codec.SluiceType;
import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.transport.WireException;
import org.jspecify.annotations.Nullable;

/** The type byte of a parameter. */
public enum ParameterType {
    BLOB(102, Encoding.BINARY),
    CHAR(104, Encoding.TEXT),
    CLOB(105, Encoding.TEXT),
    DATE(106, Encoding.DATE_TIME),
    DECIMAL(107, Encoding.NUMBER),
    DOUBLE(108, Encoding.DOUBLE),
    LONG_RAW(110, Encoding.BINARY),
    INT16(111, Encoding.NUMBER, R2dbcType.SMALLINT),
    INT32(112, Encoding.NUMBER, R2dbcType.INTEGER),
    INT64(113, Encoding.NUMBER, R2dbcType.BIGINT),
    INTERVAL_DS(114, Encoding.DAY_INTERVAL),
    INTERVAL_YM(115, Encoding.YEAR_INTERVAL),
    NCLOB(116, Encoding.TEXT),
    NCHAR(117, Encoding.TEXT),
    NVARCHAR2(119, Encoding.TEXT),
    RAW(120, Encoding.BINARY),
    SINGLE(122, Encoding.FLOAT),
    TIMESTAMP(123, Encoding.DATE_TIME),
    TIMESTAMP_LTZ(124, Encoding.ZONED),
    TIMESTAMP_TZ(125, Encoding.ZONED),
    VARCHAR2(126, Encoding.TEXT),
    BINARY_DOUBLE(132, Encoding.DOUBLE),
    BINARY_FLOAT(133, Encoding.FLOAT),
    BOOLEAN(134, Encoding.BOOLEAN),
    JSON(135, Encoding.TEXT),
    // These exist only with typed values.
    REF_CURSOR(121, Encoding.TYPED, SluiceType.REF_CURSOR),
    UUID(200, Encoding.TYPED, ValueKind.GUID.type()),
    TIME(201, Encoding.TYPED, R2dbcType.TIME),
    TIME_TZ(202, Encoding.TYPED, R2dbcType.TIME_WITH_TIME_ZONE),
    ARRAY(203, Encoding.TYPED),
    OBJECT(204, Encoding.TYPED);

    private static final @Nullable ParameterType[] BY_CODE = new ParameterType[256];

    static {
        for (ParameterType type : values()) {
            BY_CODE[type.code] = type;
        }
        // The .NET client's ArrayAsJson and ObjectAsJson are strings.
        BY_CODE[136] = VARCHAR2;
        BY_CODE[137] = VARCHAR2;
    }

    final int code;
    private final Encoding encoding;

    @SuppressWarnings("ImmutableEnumChecker") // Every Type here is immutable.
    private final Type type;

    ParameterType(int code, Encoding encoding) {
        this(code, encoding, encoding.type());
    }

    ParameterType(int code, Encoding encoding, Type type) {
        this.type = type;
        this.code = code;
        this.encoding = encoding;
    }

    static boolean isKnown(int code, boolean withTypedValues) {
        ParameterType type = BY_CODE[code];
        return type != null && (withTypedValues || type.encoding != Encoding.TYPED);
    }

    public static ParameterType of(int code, boolean withTypedValues) {
        ParameterType type = BY_CODE[code];
        if (type == null || !isKnown(code, withTypedValues)) {
            throw new WireException(
                    type == REF_CURSOR
                            ? "a RefCursor parameter has no encoding"
                            : "there is no parameter type " + code);
        }
        return type;
    }

    public Encoding encoding() {
        return encoding;
    }

    /** The SQL type, whose Java type a parameter's value has. */
    public Type type() {
        return type;
    }

    public Class<?> javaType() {
        return type.getJavaType();
    }

    /** O-Bridge closes the connection on the others. */
    public boolean isKnownToOBridge() {
        return this != TIMESTAMP
                && encoding != Encoding.ZONED
                && encoding != Encoding.DAY_INTERVAL
                && encoding != Encoding.YEAR_INTERVAL;
    }

    /** Whether a parameter of this type also says what it is made of. */
    boolean isComposite() {
        return this == ARRAY || this == OBJECT;
    }
}
