package io.sluice.bridge.database.value;

import io.sluice.oconnector.value.ValueKind;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * How the database's usual R2DBC driver reads a column.
 *
 * @param kind that of its values, or of an array's elements
 * @param typed fetches values that the column's encoding cannot carry, or is null if it can
 */
public record NativeType(ValueKind kind, boolean isArray, JdbcColumn.@Nullable Getter typed) {
    /** The type that the column's header gives is the right one. */
    public static final NativeType AS_HEADER = of(ValueKind.NONE);

    public static NativeType of(ValueKind kind) {
        return new NativeType(kind, false, null);
    }

    /** The kind of a standard SQL type, or of one of the usual aliases. What follows the name, such as a size or ARRAY, is passed over. */
    public static ValueKind kindNamed(String typeName) {
        String name = typeName.toUpperCase(Locale.ROOT)
                .replaceAll("\\([^)]*\\)|\\[\\d*]| ARRAY.*", "")
                .strip();
        return switch (name) {
            case "BOOLEAN", "BOOL" -> ValueKind.BOOLEAN;
            case "TINYINT" -> ValueKind.BYTE;
            case "SMALLINT", "INT2" -> ValueKind.SHORT;
            case "INTEGER", "INT", "INT4" -> ValueKind.INTEGER;
            case "BIGINT", "INT8", "OID" -> ValueKind.LONG;
            case "NUMERIC", "DECIMAL", "DECFLOAT" -> ValueKind.DECIMAL;
            case "REAL", "FLOAT4" -> ValueKind.FLOAT;
            case "DOUBLE", "DOUBLE PRECISION", "FLOAT8" -> ValueKind.DOUBLE;
            case "VARCHAR", "CHARACTER VARYING", "CHARACTER", "CHAR", "TEXT" -> ValueKind.TEXT;
            case "VARBINARY", "BINARY VARYING", "BINARY", "BYTEA", "BLOB" -> ValueKind.BINARY;
            case "UUID" -> ValueKind.GUID;
            case "DATE" -> ValueKind.DATE;
            case "TIME" -> ValueKind.TIME;
            case "TIME WITH TIME ZONE", "TIMETZ" -> ValueKind.ZONED_TIME;
            case "TIMESTAMP" -> ValueKind.TIMESTAMP;
            case "TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ" -> ValueKind.ZONED;
            default -> ValueKind.NONE;
        };
    }

    /** The standard's name for the type of an array's elements. */
    public static String nameOf(ValueKind kind) {
        return switch (kind) {
            case BOOLEAN -> "BOOLEAN";
            case BYTE, SHORT -> "SMALLINT";
            case INTEGER -> "INTEGER";
            case LONG -> "BIGINT";
            case BIG_INTEGER, DECIMAL -> "NUMERIC";
            case FLOAT -> "REAL";
            case DOUBLE -> "DOUBLE";
            case BINARY -> "VARBINARY";
            case GUID -> "UUID";
            case DATE -> "DATE";
            case TIME -> "TIME";
            case ZONED_TIME -> "TIME WITH TIME ZONE";
            case TIMESTAMP -> "TIMESTAMP";
            case ZONED -> "TIMESTAMP WITH TIME ZONE";
            case DURATION, PERIOD -> "INTERVAL";
            default -> "VARCHAR";
        };
    }
}
