package io.sluice.oconnector.row;

import io.sluice.protocol.row.ValueReader;
import io.sluice.value.ArrayConversions;
import io.sluice.value.Conversions;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What becomes of a column's value once it is decoded, however it travelled.
 *
 * @param adjustment what the column's type and the session's zone make of the value, if anything
 * @param nativeType the type that the database's usual driver gives by default, or null if the wire's own is the default
 */
record ColumnMeaning(
        @Nullable Adjustment adjustment, @Nullable Class<?> nativeType) {
    /** Is given a value that is not null, and the type that it was decoded for. */
    @FunctionalInterface
    interface Adjustment {
        Object apply(Object value, Class<?> wanted);
    }

    /** The type to decode a value for, before {@link #of} is called with it. */
    Class<?> decodedType(Class<?> wanted) {
        return wanted == Object.class && nativeType != null ? nativeType : wanted;
    }

    Object of(Object decoded, Class<?> wanted) {
        Class<?> type = decodedType(wanted);
        Object value = adjustment == null ? decoded : adjustment.apply(decoded, type);
        return type == wanted ? value : asDefault(value, type);
    }

    /** Applies this meaning to what the given reader decodes. */
    ValueReader reader(ValueReader wire) {
        return adjustment == null && nativeType == null
                ? wire
                : (bytes, offset, wanted) -> {
                    Object value = wire.read(bytes, offset, decodedType(wanted));
                    return value == null ? null : of(value, wanted);
                };
    }

    /** What the type cannot hold, such as a NaN among decimals, comes as it is. */
    private static Object asDefault(Object value, Class<?> type) {
        if (value.getClass() == type) {
            return value;
        }
        if (value instanceof List<?> array) {
            return ArrayConversions.toDefault(array, type.isArray() ? type.getComponentType() : type);
        }
        try {
            return Conversions.convert(value, type);
        } catch (IllegalArgumentException unfit) {
            return value;
        }
    }
}
