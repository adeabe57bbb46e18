package io.sluice.oconnector.codec;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Nullability;
import io.r2dbc.spi.R2dbcType;
import io.r2dbc.spi.Type;
import io.sluice.codec.SluiceType;
import io.sluice.protocol.Column;
import io.sluice.protocol.Columns;
import io.sluice.protocol.ValueReader;
import io.sluice.transport.WireException;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A column as the wire describes it. Null is an absent field. */
public record ColumnHeader(
        String name,
        String typeName,
        @Nullable Boolean nullable,
        @Nullable Integer size,
        @Nullable Integer precision,
        @Nullable Integer scale,
        @Nullable Boolean aliased,
        @Nullable Boolean expression,
        @Nullable String baseColumn,
        @Nullable String baseTable) {
    public static ColumnHeader of(String name, String typeName) {
        return new ColumnHeader(name, typeName, null, null, null, null, null, null, null, null);
    }

    public static List<ColumnHeader> readAll(FieldReader in) {
        int count = WireException.requireWithin(in.readVarint(), Columns.MAX_COUNT, "the number of columns");
        List<ColumnHeader> headers = new ArrayList<>();
        while (headers.size() < count) {
            headers.add(read(in));
        }
        return headers;
    }

    public static void writeAll(FieldWriter out, List<ColumnHeader> headers) {
        out.writeVarint(headers.size());
        headers.forEach(header -> header.write(out));
    }

    static ColumnHeader read(FieldReader in) {
        int mask = in.readByte();
        return new ColumnHeader(
                in.readString(),
                in.readString(),
                (mask & 0x01) == 0 ? null : in.readByte() != 0,
                (mask & 0x02) == 0 ? null : in.readVarint(),
                (mask & 0x04) == 0 ? null : in.readByte(),
                (mask & 0x08) == 0 ? null : (int) (byte) in.readByte(),
                (mask & 0x10) == 0 ? null : in.readByte() != 0,
                (mask & 0x20) == 0 ? null : in.readByte() != 0,
                (mask & 0x40) == 0 ? null : in.readString(),
                (mask & 0x80) == 0 ? null : in.readString());
    }

    void write(FieldWriter out) {
        int maskAt = out.reserve(1);
        out.writeString(name);
        out.writeString(typeName);
        Consumer<Boolean> flag = value -> out.writeByte(value ? 1 : 0);
        int mask = field(0x01, nullable, flag)
                | field(0x02, size, out::writeVarint)
                | field(0x04, precision, out::writeByte)
                | field(0x08, scale, out::writeByte)
                | field(0x10, aliased, flag)
                | field(0x20, expression, flag)
                | field(0x40, baseColumn, out::writeString)
                | field(0x80, baseTable, out::writeString);
        out.array()[maskAt] = (byte) mask;
    }

    private static <T> int field(int bit, @Nullable T value, Consumer<T> writer) {
        if (value == null) {
            return 0;
        }
        writer.accept(value);
        return bit;
    }

    boolean hasPresenceBit() {
        return !Boolean.FALSE.equals(nullable);
    }

    public int scaleOrZero() {
        return scale == null ? 0 : scale;
    }

    Column toColumn() {
        Encoding encoding = Encoding.of(typeName);
        String lowerCase = typeName.toLowerCase(Locale.ROOT);
        Type type = switch (lowerCase) {
            case "char" -> R2dbcType.CHAR;
            case "nchar" -> R2dbcType.NCHAR;
            case "nvarchar2" -> R2dbcType.NVARCHAR;
            case "clob" -> R2dbcType.CLOB;
            case "nclob" -> R2dbcType.NCLOB;
            case "blob" -> R2dbcType.BLOB;
            case "float" -> R2dbcType.FLOAT;
            case "time" -> R2dbcType.TIME;
            case "json" -> SluiceType.JSON;
            default -> encoding.type();
        };
        Class<?> javaType = switch (lowerCase) {
            case "float" -> BigDecimal.class;
            case "time" -> LocalTime.class;
            case "uuid" -> UUID.class;
            default -> encoding.type().getJavaType();
        };
        ValueReader plain = encoding.reader(scaleOrZero());
        ValueReader reader = javaType == encoding.type().getJavaType()
                ? plain
                : (bytes, offset, wanted) ->
                        Conversions.convert(requireNonNull(plain.read(bytes, offset, wanted)), javaType);
        Nullability nullability =
                nullable == null ? Nullability.UNKNOWN : nullable ? Nullability.NULLABLE : Nullability.NON_NULL;
        boolean measuredBySize = precision == null && (encoding == Encoding.TEXT || encoding == Encoding.BINARY);
        return new Column(
                name, type, javaType, typeName, nullability, measuredBySize ? size : precision, scale, reader);
    }
}
