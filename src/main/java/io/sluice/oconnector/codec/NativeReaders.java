package io.sluice.oconnector.codec;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Result;
import io.sluice.protocol.Column;
import io.sluice.protocol.ValueReader;
import io.sluice.value.ArrayConversions;
import io.sluice.value.ArrayLiteral;
import io.sluice.value.Conversions;
import io.sluice.value.PostgresText;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads a column by what its {@link NativeColumn} says. */
final class NativeReaders {
    private NativeReaders() {}

    /** An array, an object or a cursor has a text as well as a value. Without native types the text is the default. */
    static ValueReader unpacking(ValueReader wire, NativeColumn column) {
        if (!column.isArray() || column.isTyped()) {
            return wire;
        }
        Function<String, Object> element = text -> column.kind() == ValueKind.NONE
                ? text
                : PostgresText.parse(text, column.kind().javaType());
        return (bytes, offset, wanted) -> {
            Object value = wire.read(bytes, offset, wanted);
            return value instanceof String text && ArrayConversions.isArray(wanted)
                    ? ArrayLiteral.parse(text, element)
                    : value;
        };
    }

    /** Chooses between the two sides of a spelled value, and fails for one that could not be sent. */
    static @Nullable Object unpack(@Nullable Object typed, Class<?> wanted) {
        if (typed instanceof TypedValues.Spelled spelled) {
            boolean asText = wanted == String.class
                    || wanted == CharSequence.class
                    || (wanted == Object.class && !(spelled.value() instanceof TypedValues.Unreadable));
            return asText ? spelled.text() : unpack(spelled.value(), wanted);
        }
        if (typed instanceof TypedValues.Unreadable unreadable) {
            throw new IllegalArgumentException(unreadable.reason());
        }
        return typed;
    }

    static Column withNativeType(Column plain, NativeColumn own) {
        boolean asHeader = own.kind() == ValueKind.NONE && !own.isArray();
        Class<?> single =
                own.kind() == ValueKind.REMOTE ? Result.class : own.kind().javaType();
        Class<?> javaType = asHeader ? plain.javaType() : own.isArray() ? single.arrayType() : single;
        ValueReader reader = plain.reader();
        return new Column(
                own.name(),
                asHeader
                        ? plain.type()
                        : own.isArray() ? R2dbcType.COLLECTION : own.kind().type(),
                javaType,
                own.typeName(),
                plain.nullability(),
                plain.precision(),
                plain.scale(),
                asHeader
                        ? reader
                        : (bytes, offset, wanted) -> wanted == Object.class
                                ? asDefault(reader.read(bytes, offset, javaType), single)
                                : reader.read(bytes, offset, wanted));
    }

    /** What the type cannot hold, such as a NaN among decimals, comes as it is. */
    private static @Nullable Object asDefault(@Nullable Object value, Class<?> type) {
        if (value instanceof List<?> array) {
            return ArrayConversions.toDefault(array, type);
        }
        try {
            return value == null ? null : Conversions.convert(value, type);
        } catch (IllegalArgumentException unfit) {
            return value;
        }
    }
}
