package io.sluice.bridge.database.oracle;

import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.Types;
import java.util.Arrays;
import java.util.List;

/** Rows that a script gives, which count as an open cursor from when their page is fetched until they are closed. */
final class Table {
    record Column(String name, int type, String typeName) {
        static final Column NUMBER = new Column("N", Types.NUMERIC, "NUMBER");
    }

    private final List<Column> columns;
    private final List<List<Object>> rows;
    private int fetched;
    private int position = -1;
    private int fetchSize;
    private boolean closed;

    Table(List<Column> columns, List<List<Object>> rows) {
        this.columns = columns;
        this.rows = rows;
    }

    static Table of(Column column, Object... values) {
        return new Table(
                List.of(column),
                Arrays.stream(values).map(value -> Arrays.asList(value)).toList());
    }

    static ResultSetMetaData metadata(List<Column> columns) {
        return Internals.fake(ResultSetMetaData.class, (method, arguments) -> switch (method) {
            case "getColumnCount" -> columns.size();
            case "getColumnLabel", "getColumnName" ->
                columns.get((int) arguments[0] - 1).name();
            case "getColumnType" -> columns.get((int) arguments[0] - 1).type();
            case "getColumnTypeName" -> columns.get((int) arguments[0] - 1).typeName();
            default -> 0;
        });
    }

    ResultSet open(int firstFetchSize, OfflineOracle database) {
        fetchSize = firstFetchSize;
        return Internals.fake(oracle.jdbc.internal.OracleResultSet.class, (method, arguments) -> switch (method) {
            case "next" -> next(database);
            case "getMetaData" -> metadata(columns);
            case "setFetchSize" -> {
                fetchSize = (int) arguments[0];
                yield null;
            }
            case "isClosed" -> closed;
            case "close" -> close(database);
            case "getWarnings" -> null;
            default -> {
                Object value = rows.get(position).get((int) arguments[0] - 1);
                yield value instanceof Table nested ? nested.open(10, database) : value;
            }
        });
    }

    private boolean next(OfflineOracle database) {
        if (++position == fetched) {
            fetched = Math.min(rows.size(), fetched + fetchSize);
            rows.subList(position, fetched).stream()
                    .flatMap(List::stream)
                    .filter(Table.class::isInstance)
                    .forEach(database::opened);
        }
        return position < rows.size();
    }

    private Object close(OfflineOracle database) {
        closed = true;
        return database.openCursors.remove(this);
    }
}
