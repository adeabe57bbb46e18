package io.sluice.oconnector.row;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Result;
import io.sluice.oconnector.value.ValueKind;
import io.sluice.protocol.row.Column;
import io.sluice.value.ArrayConversions;
import io.sluice.value.ArrayLiteral;
import io.sluice.value.PostgresText;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads a column by what its {@link NativeColumn} says. */
final class NativeReaders {
    private NativeReaders() {}

    /** Parses an array that comes as PostgreSQL's text for it, where an array is wanted. */
    static ColumnMeaning.Adjustment parsingArrays(NativeColumn column) {
        Function<String, Object> element = text -> column.kind() == ValueKind.NONE
                ? text
                : PostgresText.parse(text, column.kind().javaType());
        return (value, wanted) -> value instanceof String text && ArrayConversions.isArray(wanted)
                ? ArrayLiteral.parse(text, element)
                : value;
    }

    /** The type that the database's usual driver gives the values, or null where the header says it. */
    static @Nullable Class<?> javaType(NativeColumn own) {
        Class<?> single =
                own.kind() == ValueKind.REMOTE ? Result.class : own.kind().javaType();
        return own.isArray() ? single.arrayType() : own.kind() == ValueKind.NONE ? null : single;
    }

    static Column withNativeType(Column plain, NativeColumn own) {
        Class<?> javaType = javaType(own);
        return new Column(
                own.name(),
                javaType == null
                        ? plain.type()
                        : own.isArray() ? R2dbcType.COLLECTION : own.kind().type(),
                requireNonNullElse(javaType, plain.javaType()),
                own.typeName(),
                plain.nullability(),
                plain.precision(),
                plain.scale(),
                plain.reader());
    }
}
