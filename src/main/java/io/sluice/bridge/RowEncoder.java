package io.sluice.bridge;

import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.FieldWriter;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Writes a result set's rows. Every column has a presence bit, since drivers call the far side of an outer join not nullable. */
final class RowEncoder {
    private final List<ColumnHeader> headers = new ArrayList<>();
    private final JdbcColumn[] columns;

    RowEncoder(ResultSetMetaData metadata, Database database, boolean isLoneCount) throws SQLException {
        columns = new JdbcColumn[metadata.getColumnCount()];
        for (int index = 0; index < columns.length; index++) {
            columns[index] = database.column(metadata, index + 1);
            headers.add(columns[index].header(
                    isLoneCount ? "RowsCount" : metadata.getColumnLabel(index + 1),
                    metadata.isNullable(index + 1) == ResultSetMetaData.columnNullable));
        }
    }

    List<ColumnHeader> headers() {
        return headers;
    }

    void write(ResultSet rows, FieldWriter out) throws SQLException {
        int bitmap = out.reserve((columns.length + 7) / 8);
        Arrays.fill(out.array(), bitmap, out.size(), (byte) 0);
        for (int index = 0; index < columns.length; index++) {
            JdbcColumn column = columns[index];
            try {
                Object value = column.getter().get(rows, index + 1);
                if (value != null) {
                    column.write(out, value);
                    out.array()[bitmap + (index >> 3)] |= (byte) (1 << (index & 7));
                }
            } catch (SQLException | IllegalArgumentException | DateTimeException unfit) {
                String state = unfit instanceof SQLException failure ? failure.getSQLState() : "22000";
                throw new SQLException(
                        "Column " + headers.get(index).name() + " has a value that cannot be sent: "
                                + unfit.getMessage(),
                        state,
                        unfit);
            }
        }
    }
}
