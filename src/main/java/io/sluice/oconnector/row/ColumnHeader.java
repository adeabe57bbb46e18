package io.sluice.oconnector.row;

import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.row.Columns;
import io.sluice.transport.WireException;
import java.util.ArrayList;
import java.util.List;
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
        @Nullable String baseTable,
        @Nullable NativeColumn inDatabase) {
    public ColumnHeader(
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
        this(name, typeName, nullable, size, precision, scale, aliased, expression, baseColumn, baseTable, null);
    }

    public ColumnHeader withTypeName(String other) {
        return new ColumnHeader(
                name, other, nullable, size, precision, scale, aliased, expression, baseColumn, baseTable, inDatabase);
    }

    public ColumnHeader with(String otherName, @Nullable NativeColumn described) {
        return new ColumnHeader(
                otherName,
                typeName,
                nullable,
                size,
                precision,
                scale,
                aliased,
                expression,
                baseColumn,
                baseTable,
                described);
    }

    /** For a server that sends typed values, whose own descriptions follow the last header. */
    public static List<ColumnHeader> readAllWithNative(FieldReader in) {
        List<ColumnHeader> headers = readAll(in);
        if (in.hasRemaining()) {
            headers.replaceAll(header -> header.with(header.name, NativeColumn.read(in)));
        }
        return headers;
    }

    Encoding encoding() {
        return inDatabase != null && inDatabase.isTyped() ? Encoding.TYPED : Encoding.of(typeName);
    }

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
        for (ColumnHeader header : headers) {
            if (header.inDatabase != null) {
                header.inDatabase.write(out);
            }
        }
    }

    public static ColumnHeader read(FieldReader in) {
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

    public void write(FieldWriter out) {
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
}
