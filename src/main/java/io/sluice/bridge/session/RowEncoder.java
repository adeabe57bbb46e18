package io.sluice.bridge.session;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Irregular;
import io.sluice.bridge.database.JdbcColumn;
import io.sluice.bridge.database.ValueMapping;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.wire.RowSource;
import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.FieldWriter;
import io.sluice.oconnector.codec.ValueTag;
import io.sluice.value.Conversions;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes a cursor's current row. Every column has a presence bit, since drivers call the far side of an outer join not nullable. */
final class RowEncoder implements RowSource<SQLException> {
    /** A large value is held as the driver's, as the reply's bytes, and while those grow. */
    private static final int COPIES = 3;

    private static final int LARGE_VALUE = 16 << 10;

    private final ResultSet rows;
    private final List<ColumnHeader> headers = new ArrayList<>();
    private final JdbcColumn[] columns;
    private final MemoryBudget.Reservation memory;
    private final boolean clientTakesTags;
    private long largeBytes;

    RowEncoder(Cursor cursor, ValueMapping values, MemoryBudget.Reservation memory, boolean clientTakesTags)
            throws SQLException {
        this.rows = cursor.rows();
        this.memory = memory;
        this.clientTakesTags = clientTakesTags;
        ResultSetMetaData metadata = rows.getMetaData();
        columns = new JdbcColumn[metadata.getColumnCount()];
        for (int index = 0; index < columns.length; index++) {
            columns[index] = values.column(metadata, index + 1);
            headers.add(columns[index].header(
                    cursor.label(index + 1), metadata.isNullable(index + 1) == ResultSetMetaData.columnNullable));
        }
    }

    List<ColumnHeader> headers() {
        return headers;
    }

    List<ColumnHeader> headersNamed(String name) {
        return IntStream.range(0, columns.length)
                .mapToObj(
                        index -> columns[index].header(name, headers.get(index).nullable() != null))
                .toList();
    }

    @Override
    public boolean writePlain(FieldWriter out) throws SQLException {
        int bitmap = beginRow(out);
        for (int index = 0; index < columns.length; index++) {
            try {
                Object value = fetch(index);
                if (value instanceof Irregular irregular) {
                    if (clientTakesTags) {
                        return false;
                    }
                    value = Conversions.convert(
                            irregular.value(), columns[index].encoding().type().getJavaType());
                }
                if (value != null) {
                    columns[index].write(out, value);
                    markPresent(out, bitmap, index);
                }
            } catch (SQLException | IllegalArgumentException | DateTimeException | OutOfMemoryError unfit) {
                throw cannotSend(index, unfit);
            }
        }
        return true;
    }

    @Override
    public void writeTagged(FieldWriter out) throws SQLException {
        int bitmap = beginRow(out);
        for (int index = 0; index < columns.length; index++) {
            try {
                Object value = fetch(index);
                if (value instanceof Irregular irregular) {
                    out.writeByte(ValueTag.of(irregular.encoding()));
                    irregular.encoding().write(out, irregular.value(), 0);
                } else if (value != null) {
                    out.writeByte(ValueTag.AS_COLUMN);
                    columns[index].write(out, value);
                }
                if (value != null) {
                    markPresent(out, bitmap, index);
                }
            } catch (SQLException | IllegalArgumentException | DateTimeException | OutOfMemoryError unfit) {
                throw cannotSend(index, unfit);
            }
        }
    }

    /** Returns where the row's presence bits start. */
    private int beginRow(FieldWriter out) {
        if (largeBytes > 0) {
            largeBytes = 0;
            memory.close();
        }
        int bitmap = out.reserve((columns.length + 7) / 8);
        Arrays.fill(out.array(), bitmap, out.size(), (byte) 0);
        return bitmap;
    }

    private static void markPresent(FieldWriter out, int bitmap, int index) {
        out.array()[bitmap + (index >> 3)] |= (byte) (1 << (index & 7));
    }

    private @Nullable Object fetch(int index) throws SQLException {
        Object value = columns[index].getter().get(rows, index + 1);
        int size = value instanceof byte[] bytes ? bytes.length : value instanceof String text ? text.length() : 0;
        if (size > LARGE_VALUE) {
            largeBytes += size;
            if (!memory.resize(COPIES * largeBytes)) {
                throw new SQLException(memory.budget().refusal("it"), MemoryBudget.EXCEEDED);
            }
        }
        return value;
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
