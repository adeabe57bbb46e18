package io.sluice.bridge.session;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.value.Irregular;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.wire.RowSource;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.row.RowBlock;
import io.sluice.oconnector.row.ValueTag;
import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.NumberCodec;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.value.Conversions;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.DateTimeException;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Writes a cursor's current row. Every column has a presence bit, since drivers call the far side of an outer join not nullable. */
final class RowEncoder implements RowSource<SQLException> {
    private final Cursor cursor;
    private final List<ColumnHeader> headers;
    private final JdbcColumn[] columns;
    private final LargeValues large;
    private final boolean takesTags;
    private final boolean takesTyped;
    private final ClientSession session;
    private final BooleanSupplier isCancelled;
    private final boolean hasCursors;

    /** The values of the current row that have been fetched, since a driver may give each only once. */
    private @Nullable Object[] values = {};

    private int fetched;

    RowEncoder(
            Cursor cursor,
            ResultColumns described,
            ClientSession session,
            MemoryBudget.Reservation memory,
            BooleanSupplier isCancelled) {
        this.session = session;
        this.isCancelled = isCancelled;
        hasCursors = described.hasCursors();
        this.cursor = cursor;
        takesTags = session.reply.uses(Codes.Extension.TAGGED_ROWS);
        takesTyped = session.takesTypedValues();
        large = new LargeValues(memory, session.held, takesTyped ? session.reply.largestRow() : Long.MAX_VALUE);
        headers = described.headers();
        columns = described.columns().toArray(new JdbcColumn[0]);
    }

    /** Says that the cursor has moved. */
    void nextRow() throws SQLException {
        large.beginRow();
        // Storing into an array that has grown old would cost the collector more than a new one does.
        values = new Object[columns.length];
        fetched = 0;
        // Reading a cursor takes long and may bring warnings, so it must not happen while the row is half written.
        while (hasCursors && fetched < columns.length) {
            fetch(cursor.rows(), fetched);
        }
    }

    @Override
    public boolean writeColumns(RowBlock block) throws SQLException {
        ResultSet rows = cursor.rows();
        for (int index = 0; index < columns.length; index++) {
            try {
                Object value = fetch(rows, index);
                if (value instanceof Irregular || large.hasAny()) {
                    return false;
                }
                block.add(index, value);
            } catch (IllegalArgumentException | DateTimeException unfit) {
                return false;
            } catch (SQLException failure) {
                throw cannotSend(index, failure);
            }
        }
        return true;
    }

    @Override
    public boolean writePlain(FieldWriter out) throws SQLException {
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
            } catch (SQLException failure) {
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
                Object value = fetch(cursor.rows(), index);
                if (value != null) {
                    writeTagged(out, columns[index], value);
                    markPresent(out, bitmap, index);
                }
            } catch (SQLException | IllegalArgumentException | DateTimeException unfit) {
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
        if (index < fetched) {
            return values[index];
        }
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
        } else if (hasCursors && value instanceof ResultSet nested) {
            value = Irregular.typed(SpooledCursor.hold(nested, session, isCancelled));
        } else if (value != null && column.encoding().hasNoLimit()) {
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
        return new SQLException(
                "Column " + headers.get(index).name() + " has a value that cannot be sent: " + cause.getMessage(),
                cause instanceof SQLException failure ? failure.getSQLState() : "22000",
                cause instanceof SQLException failure ? failure.getErrorCode() : 0,
                cause);
    }
}
