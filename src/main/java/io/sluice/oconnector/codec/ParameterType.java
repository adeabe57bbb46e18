package io.sluice.oconnector.codec;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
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
    INT16(111, Encoding.NUMBER),
    INT32(112, Encoding.NUMBER),
    INT64(113, Encoding.NUMBER),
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
    JSON(135, Encoding.TEXT);

    private static final int REF_CURSOR = 121;
    private static final @Nullable ParameterType[] BY_CODE = new ParameterType[256];

    static {
        for (ParameterType type : values()) {
            BY_CODE[type.code] = type;
        }
    }

    final int code;
    private final Encoding encoding;

    ParameterType(int code, Encoding encoding) {
        this.code = code;
        this.encoding = encoding;
    }

    static ParameterType of(int code) {
        ParameterType type = BY_CODE[code];
        if (type == null) {
            throw new WireException(
                    code == REF_CURSOR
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
        return switch (this) {
            case INT16 -> R2dbcType.SMALLINT;
            case INT32 -> R2dbcType.INTEGER;
            case INT64 -> R2dbcType.BIGINT;
            default -> encoding.type();
        };
    }

    /** O-Bridge closes the connection on the others. */
    public boolean isKnownToOBridge() {
        return this != TIMESTAMP
                && encoding != Encoding.ZONED
                && encoding != Encoding.DAY_INTERVAL
                && encoding != Encoding.YEAR_INTERVAL;
    }
}
