package io.sluice.monodb;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.monodb.api.Extension;
import io.sluice.monodb.api.GeoPoint;
import io.sluice.monodb.api.ObjectId;
import io.sluice.monodb.api.OrderedFields;
import io.sluice.monodb.api.Reference;
import io.sluice.monodb.api.ScoredSet;
import io.sluice.protocol.row.Column;
import io.sluice.transport.WireException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The types of value, in the order of their tag bytes. */
enum Tag {
    NULL(Object.class),
    BOOL(Boolean.class),
    INT32(Integer.class),
    INT64(Long.class),
    FLOAT32(Float.class),
    FLOAT64(Double.class),
    STRING(String.class),
    BINARY(ByteBuffer.class),
    DATE_TIME(OffsetDateTime.class),
    DATE(LocalDate.class),
    TIME(LocalTime.class),
    UUID(java.util.UUID.class),
    OBJECT_ID(ObjectId.class),
    ARRAY(List.class),
    OBJECT(Map.class),
    SET(Set.class),
    ROW(OrderedFields.class),
    SORTED_SET(ScoredSet.class),
    GEO_POINT(GeoPoint.class),
    REFERENCE(Reference.class),
    EXTENSION(Extension.class);

    /** The deepest that values may lie inside each other. */
    static final int MAX_DEPTH = 128;

    private static final Tag[] ALL = values();

    final Class<?> javaType;

    Tag(Class<?> javaType) {
        this.javaType = javaType;
    }

    static Tag of(int code) {
        return ALL[WireException.requireWithin(code, ALL.length - 1, "a value's tag")];
    }

    @SuppressWarnings("EnumOrdinal") // The order is the protocol's.
    int code() {
        return ordinal();
    }

    static @Nullable Tag forBinding(Class<?> type) {
        if (type == Short.class || type == BigDecimal.class || type == LocalDateTime.class) {
            return type == Short.class ? INT32 : type == BigDecimal.class ? FLOAT64 : DATE_TIME;
        }
        // From the end, so that a Row is not taken for any map.
        for (int code = ALL.length - 1; code > 0; code--) {
            if (ALL[code].javaType.isAssignableFrom(type)) {
                return ALL[code];
            }
        }
        return null;
    }

    Type type() {
        return switch (this) {
            case BOOL -> R2dbcType.BOOLEAN;
            case INT32 -> R2dbcType.INTEGER;
            case INT64 -> R2dbcType.BIGINT;
            case FLOAT32 -> R2dbcType.REAL;
            case FLOAT64 -> R2dbcType.DOUBLE;
            case STRING -> R2dbcType.VARCHAR;
            case BINARY -> R2dbcType.VARBINARY;
            case DATE_TIME -> R2dbcType.TIMESTAMP_WITH_TIME_ZONE;
            case DATE -> R2dbcType.DATE;
            case TIME -> R2dbcType.TIME;
            case ARRAY, SET -> R2dbcType.COLLECTION;
            default -> Column.ANY_TYPE;
        };
    }
}
