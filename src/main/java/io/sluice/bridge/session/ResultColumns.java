package io.sluice.bridge.session;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.value.JdbcColumn;
import io.sluice.bridge.database.value.NativeType;
import io.sluice.bridge.database.value.ValueMapping;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.row.NativeColumn;
import io.sluice.oconnector.value.ValueKind;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a result's columns are described to the client, and how their values are fetched.
 *
 * @param shape the cursor's {@link Cursor#shape} that this was worked out for
 */
record ResultColumns(@Nullable Object shape, List<ColumnHeader> headers, List<JdbcColumn> columns, boolean hasCursors) {
    static ResultColumns of(Cursor cursor, ValueMapping mapping, boolean typed) throws SQLException {
        ResultSetMetaData metadata = cursor.rows().getMetaData();
        List<ColumnHeader> headers = new ArrayList<>();
        List<JdbcColumn> columns = new ArrayList<>();
        boolean hasCursors = false;
        for (int index = 1; index <= metadata.getColumnCount(); index++) {
            String label = cursor.label(index);
            JdbcColumn column = mapping.column(metadata, index);
            ColumnHeader header = column.header(label, metadata.isNullable(index) == ResultSetMetaData.columnNullable);
            NativeType type = typed ? mapping.nativeType(metadata, index) : null;
            hasCursors |= type != null && type.kind() == ValueKind.REMOTE;
            columns.add(type == null || type.typed() == null ? column : column.asTyped(type.typed()));
            headers.add(
                    type == null
                            ? header
                            : header.with(
                                    label,
                                    new NativeColumn(
                                            label,
                                            requireNonNullElse(metadata.getColumnTypeName(index), ""),
                                            type.kind(),
                                            type.isArray(),
                                            type.typed() != null)));
        }
        return new ResultColumns(cursor.shape(), headers, columns, hasCursors);
    }

    List<ColumnHeader> headersNamed(String name) {
        return headers.stream()
                .map(header -> header.with(name, header.inDatabase()))
                .toList();
    }
}
