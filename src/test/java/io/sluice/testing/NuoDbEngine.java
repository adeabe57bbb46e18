package io.sluice.testing;

import java.nio.ByteBuffer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.JDBCType;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.LongStream;

/** One connection of {@link NuoDbServer}, after its login. */
final class NuoDbEngine implements AutoCloseable {
    /** Unless it is asked for a number of rows, NuoDB ends a batch at this size, labels included. Its Python driver's makers say so. */
    private static final int BATCH_BYTES = 100_000;

    private static final class Handle {
        String sql;
        List<String> keys;
        PreparedStatement statement;
        int fetchSize;
        int moreResults;
    }

    private record Rows(ResultSet rows, int fetchSize) {}

    private final NuoDbServer server;
    private final Connection h2 = DriverManager.getConnection(NuoDbServer.H2_URL, Databases.USER, Databases.PASSWORD);
    private final Map<Long, Object> handles = new ConcurrentHashMap<>();
    private final List<Savepoint> savepoints = new ArrayList<>();
    private volatile Statement running;
    private boolean readOnly;
    private long lastHandle;
    private String lastSql;
    private int batches;
    private ByteBuffer in;
    private List<Object> out;

    NuoDbEngine(NuoDbServer server) throws SQLException {
        this.server = server;
    }

    int openHandles() {
        return handles.size();
    }

    /** Null for a message that has no reply. */
    List<Object> answer(ByteBuffer request) {
        in = request;
        out = new ArrayList<>(List.of(0));
        int id = (int) number();
        server.messages.add(id);
        try {
            perform(id);
        } catch (SQLException failure) {
            return List.of(codeOf(failure), failure.getMessage(), "");
        }
        return Set.of(15, 28, 60, 62).contains(id) ? null : out;
    }

    private static int codeOf(SQLException failure) {
        String state = failure.getSQLState();
        return state.startsWith("42")
                ? -1
                : Map.of("23505", -27, "57014", -48, "40001", -29, "25006", -39, "0A000", -2)
                        .getOrDefault(state, -5);
    }

    private void perform(int id) throws SQLException {
        switch (id) {
            case 5, 48 -> {}
            case 7 -> {
                h2.commit();
                put(1154, 2, 77);
            }
            case 8 -> h2.rollback();
            case 9, 88, 89 -> prepare(id == 9 ? null : keys(id == 89));
            case 11 -> put(open(new Handle()));
            case 13 -> {
                Handle handle = handle();
                resultSet(handle.statement.getResultSet(), handle.fetchSize, true);
            }
            case 15, 28 -> handles.remove(number());
            case 18, 19, 20, 22, 23, 24, 84, 91, 92, 94, 95 -> execute(id);
            case 26 -> describe(((Rows) handles.get(number())).rows().getMetaData());
            case 27 -> batch((Rows) handles.get(number()));
            case 33 -> put(1, "NuoDB", 2, "test server", 5, 7, 0);
            case 46 -> {
                Handle handle = handle();
                put(handle.moreResults-- > 0 && handle.statement.execute() ? 1 : 0);
            }
            case 59 -> put(h2.getAutoCommit() ? 1 : 0);
            case 60 -> h2.setAutoCommit(number() != 0);
            case 62 -> readOnly = number() != 0;
            case 64 ->
                h2.setTransactionIsolation(
                        number() == 8 ? Connection.TRANSACTION_SERIALIZABLE : Connection.TRANSACTION_READ_COMMITTED);
            case 97 -> {
                put(savepoints.size());
                savepoints.add(h2.setSavepoint());
            }
            case 98 -> h2.releaseSavepoint(savepoints.get((int) number()));
            case 99 -> h2.rollback(savepoints.get((int) number()));
            case 103 -> prepareCall();
            case 104 -> call();
            case 105 -> {
                handle();
                h2.createStatement().setQueryTimeout((int) Math.ceil(number() / 1e6));
            }
            case 124 -> handle().fetchSize = (int) number();
            default -> throw new SQLException("message " + id, "0A000");
        }
    }

    private List<String> keys(boolean named) {
        long count = number();
        return named
                ? LongStream.range(0, count)
                        .mapToObj(index -> (String) NuoDbFields.read(in))
                        .toList()
                : List.of();
    }

    private void prepare(List<String> keys) throws SQLException {
        Handle handle = new Handle();
        compile(handle, keys);
        put(open(handle), handle.statement.getParameterMetaData().getParameterCount());
        if (server.version >= 21) {
            put(false);
        }
    }

    /** Anything that starts with CALL has two results. */
    private void compile(Handle handle, List<String> keys) throws SQLException {
        handle.sql = (String) NuoDbFields.read(in);
        handle.keys = keys;
        handle.moreResults = handle.sql.startsWith("call") ? 1 : 0;
        String sql = handle.sql.startsWith("KILL STATEMENT")
                ? "set @victim = ?"
                : handle.sql.replaceFirst("^upsert ", "insert ").replaceFirst("^start transaction", "begin");
        handle.statement = keys == null
                ? h2.prepareStatement(sql)
                : keys.isEmpty()
                        ? h2.prepareStatement(sql, Statement.RETURN_GENERATED_KEYS)
                        : h2.prepareStatement(sql, keys.toArray(String[]::new));
    }

    private void execute(int id) throws SQLException {
        skipCommits();
        List<String> keys = id > 90 ? keys(id == 92 || id == 95) : null;
        Handle handle = handle();
        if (id == 84) {
            executeBatch(handle);
            return;
        }
        if (id <= 20 || id > 90) {
            compile(handle, keys);
        } else {
            bind(handle, number());
        }
        if (readOnly && !handle.sql.startsWith("select")) {
            throw new SQLException("read only", "25006");
        }
        running = handle.statement;
        lastSql = handle.sql;
        batches = 0;
        boolean hasRows = handle.statement.execute();
        if (id == 19 || id == 23) {
            resultSet(handle.statement.getResultSet(), handle.fetchSize, id == 19 || number() == 0);
            return;
        }
        if (Set.of(18, 22, 91, 92).contains(id)) {
            put(hasRows ? 1 : 0);
        }
        put(handle.statement.getUpdateCount());
        end(handle.sql.startsWith("set time zone") ? handle.sql.split("'", -1)[1] : null);
        if (handle.keys != null) {
            resultSet(handle.statement.getGeneratedKeys(), handle.fetchSize, true);
        }
    }

    /** There is one procedure, twice(IN n, INOUT text, OUT doubled). It has two result sets. */
    private void prepareCall() throws SQLException {
        Handle handle = new Handle();
        NuoDbFields.read(in);
        handle.statement = h2.prepareStatement("select cast(? as int)");
        put(open(handle), 3, 0, "N", 1, "TEXT", 2, "DOUBLED");
    }

    private void call() throws SQLException {
        skipCommits();
        Handle handle = handle();
        List<Object> given = new ArrayList<>();
        for (long left = number(); left > 0; left--) {
            given.add(NuoDbFields.read(in));
        }
        server.lastCall = List.of(
                given,
                LongStream.range(0, 3 * number()).mapToObj(field -> number()).toList());
        handle.statement.setObject(1, given.get(0));
        handle.statement.execute();
        handle.moreResults = 1;
        put(1, -1);
        end(null);
        put(2, 1, given.get(1) + "" + given.get(1), 2, 2 * (Long) given.get(0));
    }

    private void skipCommits() {
        for (long field = server.version >= 17 ? 3 * number() : 0; field > 0; field--) {
            number();
        }
    }

    /** What names the next batch of rows, if the request asks for one: the statement and the batch's place. */
    List<Object> batchAskedFor(ByteBuffer request) {
        in = request.duplicate();
        return number() == 27 ? List.of(lastSql, ++batches) : null;
    }

    private void executeBatch(Handle handle) throws SQLException {
        for (long count = number(); count >= 0; count = number()) {
            bind(handle, count);
            try {
                put(handle.statement.executeUpdate());
            } catch (SQLException failure) {
                put(-3, codeOf(failure), failure.getMessage());
            }
        }
        end(null);
    }

    private void bind(Handle handle, long count) throws SQLException {
        for (int index = 1; index <= count; index++) {
            Object value = NuoDbFields.read(in);
            handle.statement.setObject(index, value);
            if (handle.sql.startsWith("KILL STATEMENT")) {
                server.connections.get((Long) value).running.cancel();
            }
        }
    }

    private void end(String newZone) {
        if (server.version >= 25) {
            put(newZone == null ? new Object[] {false} : new Object[] {true, newZone});
        }
        put(0, 0, 0);
    }

    private void resultSet(ResultSet given, int fetchSize, boolean labels) throws SQLException {
        Rows rows = new Rows(given, fetchSize);
        int width = given.getMetaData().getColumnCount();
        long handle = ++lastHandle;
        put(handle, width);
        for (int index = 1; labels && index <= width; index++) {
            put(given.getMetaData().getColumnLabel(index));
        }
        batch(rows);
        handles.put(handle, rows);
    }

    private void batch(Rows open) throws SQLException {
        ResultSet rows = open.rows();
        ResultSetMetaData columns = rows.getMetaData();
        long bytes = sizeFrom(0);
        for (int row = 0; open.fetchSize() == 0 ? bytes < BATCH_BYTES : row < open.fetchSize(); row++) {
            if (!rows.next()) {
                put(0);
                return;
            }
            int mark = out.size();
            put(1);
            for (int index = 1; index <= columns.getColumnCount(); index++) {
                out.add(Databases.plainValue(rows, index));
            }
            bytes += sizeFrom(mark);
        }
    }

    private int sizeFrom(int field) {
        return server.encode(out.subList(field, out.size())).length;
    }

    private void describe(ResultSetMetaData columns) throws SQLException {
        put(columns.getColumnCount());
        for (int index = 1; index <= columns.getColumnCount(); index++) {
            String name = columns.getColumnLabel(index);
            int type = columns.getColumnType(index);
            put(
                    "",
                    "USER",
                    columns.getTableName(index),
                    name,
                    name,
                    null,
                    JDBCType.valueOf(type).getName().toLowerCase(Locale.ROOT),
                    type,
                    20,
                    columns.getPrecision(index),
                    columns.getScale(index),
                    514);
        }
    }

    private long open(Object handle) {
        handles.put(++lastHandle, handle);
        return lastHandle;
    }

    private Handle handle() {
        return (Handle) handles.get(number());
    }

    private long number() {
        return (Long) NuoDbFields.read(in);
    }

    private void put(Object... fields) {
        Collections.addAll(out, fields);
    }

    @Override
    public void close() throws SQLException {
        h2.close();
    }
}
