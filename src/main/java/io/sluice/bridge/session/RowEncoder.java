package io.sluice.bridge.session;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Irregular;
import io.sluice.bridge.database.JdbcColumn;
import io.sluice.bridge.database.NativeType;
import io.sluice.bridge.database.ValueMapping;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.wire.RowSource;
import io.sluice.oconnector.codec.Codes;
import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.Encoding;
import io.sluice.oconnector.codec.FieldWriter;
import io.sluice.oconnector.codec.NativeColumn;
import io.sluice.oconnector.codec.NumberCodec;
import io.sluice.oconnector.codec.TypedValues;
import io.sluice.oconnector.codec.ValueTag;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes a cursor's current row. Every column has a presence bit, since drivers call the far side of an outer join not nullable. */
final class RowEncoder implements RowSource<SQLException> {
    private final Cursor cursor;
    private final List<ColumnHeader> headers = new ArrayList<>();
    private final JdbcColumn[] columns;
    private final LargeValues large;
    private final boolean takesTags;
    private final boolean takesTyped;

    /** The values of the current row that have been fetched, since a driver may give each only once. */
    private final @Nullable Object[] values;

    private int fetched;

    RowEncoder(Cursor cursor, Session session, MemoryBudget.Reservation memory) throws SQLException {
        this.cursor = cursor;
        takesTags = session.reply.uses(Codes.Extension.TAGGED_ROWS);
        takesTyped = takesTags && session.reply.uses(Codes.Extension.TYPED_VALUES);
        large = new LargeValues(memory, session.held, takesTyped ? session.reply.largestRow() : Long.MAX_VALUE);
        ResultSetMetaData metadata = cursor.rows().getMetaData();
        columns = new JdbcColumn[metadata.getColumnCount()];
        values = new Object[columns.length];
        for (int index = 0; index < columns.length; index++) {
            describe(metadata, index, session.database.values());
        }
    }

    private void describe(ResultSetMetaData metadata, int index, ValueMapping mapping) throws SQLException {
        String label = cursor.label(index + 1);
        columns[index] = mapping.column(metadata, index + 1);
        ColumnHeader header =
                columns[index].header(label, metadata.isNullable(index + 1) == ResultSetMetaData.columnNullable);
        if (takesTyped) {
            NativeType type = mapping.nativeType(metadata, index + 1);
            columns[index] = type.typed() == null ? columns[index] : columns[index].asTyped(type.typed());
            header = header.with(
                    label,
                    new NativeColumn(
                            label,
                            requireNonNullElse(metadata.getColumnTypeName(index + 1), ""),
                            type.kind(),
                            type.isArray(),
                            type.typed() != null));
        }
        headers.add(header);
    }

    List<ColumnHeader> headers() {
        return headers;
    }

    List<ColumnHeader> headersNamed(String name) {
        return headers.stream()
                .map(header -> header.with(name, header.inDatabase()))
                .toList();
    }

    @Override
    public boolean writePlain(FieldWriter out) throws SQLException {
        large.beginRow();
        fetched = 0;
        ResultSet rows = cursor.rows();
        int bitmap = beginRow(out);
        for (int index = 0; index < columns.length; index++) {
            try {
                Object value = fetch(rows, index);
                if (value instanceof Irregular irregular) {
                    if (takesTags && (takesTyped || irregular.encoding() != Encoding.TYPED)) {
                        return false;
                    }
                    value = Conversions.convert(
                            irregular.value(), columns[index].encoding().type().getJavaType());
                }
                if (value != null) {
                    columns[index].write(out, value);
                    markPresent(out, bitmap, index);
                }
            } catch (IllegalArgumentException | DateTimeException unfit) {
                if (takesTyped) {
                    return false;
                }
                throw cannotSend(index, unfit);
            } catch (SQLException | OutOfMemoryError failure) {
                throw cannotSend(index, failure);
            }
        }
        return true;
    }

    @Override
    public void writeTagged(FieldWriter out) throws SQLException {
        int bitmap = beginRow(out);
        for (int index = 0; index < columns.length; index++) {
            try {
                Object value = index < fetched ? values[index] : fetch(cursor.rows(), index);
                if (value != null) {
                    writeTagged(out, columns[index], value);
                    markPresent(out, bitmap, index);
                }
            } catch (SQLException | IllegalArgumentException | DateTimeException | OutOfMemoryError unfit) {
                throw cannotSend(index, unfit);
            }
        }
    }

    /** What its encoding refuses goes as a typed value, and what that refuses as the reason why. */
    private void writeTagged(FieldWriter out, JdbcColumn column, Object value) {
        int start = out.size();
        try {
            if (value instanceof Irregular irregular) {
                out.writeByte(ValueTag.of(irregular.encoding()));
                irregular.encoding().write(out, irregular.value(), 0);
            } else {
                out.writeByte(ValueTag.AS_COLUMN);
                column.write(out, value);
            }
        } catch (IllegalArgumentException | DateTimeException unfit) {
            if (!takesTyped) {
                throw unfit;
            }
            out.truncate(start);
            writeTagged(
                    out,
                    column,
                    Irregular.typed(
                            value instanceof Irregular
                                    ? new TypedValues.Unreadable(String.valueOf(unfit.getMessage()))
                                    : value));
        }
    }

    /** Returns where the row's presence bits start. */
    private int beginRow(FieldWriter out) {
        int bitmap = out.reserve((columns.length + 7) / 8);
        Arrays.fill(out.array(), bitmap, out.size(), (byte) 0);
        return bitmap;
    }

    private static void markPresent(FieldWriter out, int bitmap, int index) {
        out.array()[bitmap + (index >> 3)] |= (byte) (1 << (index & 7));
    }

    private @Nullable Object fetch(ResultSet rows, int index) throws SQLException {
        JdbcColumn column = columns[index];
        Object value;
        try {
            value = column.getter().get(rows, index + 1);
        } catch (SQLException | IllegalArgumentException | DateTimeException unreadable) {
            if (!takesTyped) {
                throw unreadable;
            }
            value = unreadable(rows, index, unreadable);
        }
        if (value instanceof BigDecimal number) {
            value = !takesTyped
                            || column.encoding() != Encoding.NUMBER
                            || NumberCodec.keepsScale(number, requireNonNullElse(column.scale(), 0))
                    ? value
                    : Irregular.typed(value);
        } else if (value != null && !(value instanceof Long)) {
            value = large.admit(value, column.encoding() == Encoding.TEXT);
        }
        values[index] = value;
        fetched = index + 1;
        return value;
    }

    /** The database's text for it is kept, if the driver has one. */
    private static Irregular unreadable(ResultSet rows, int index, Exception cause) {
        Object reason = new TypedValues.Unreadable(String.valueOf(cause.getMessage()));
        try {
            String text = rows.getString(index + 1);
            return Irregular.typed(text == null ? reason : new TypedValues.Spelled(text, reason));
        } catch (SQLException | RuntimeException | LinkageError noText) {
            return Irregular.typed(reason);
        }
    }

    private SQLException cannotSend(int index, Throwable cause) {
        String state = cause instanceof SQLException failure
                ? failure.getSQLState()
                : cause instanceof OutOfMemoryError ? MemoryBudget.EXCEEDED : "22000";
        return new SQLException(
                "Column " + headers.get(index).name() + " has a value that cannot be sent: " + cause.getMessage(),
                state,
                cause);
    }
}
