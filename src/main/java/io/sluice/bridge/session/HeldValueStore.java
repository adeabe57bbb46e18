package io.sluice.bridge.session;

import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.database.value.SpooledValue;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.Encoding;
import io.sluice.value.Remote;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The large objects and cursors that wait at the bridge for their client. One is freed when it has been read or discarded, or when the
 * client has plainly moved on. An upload stays until the client frees it.
 */
final class HeldValueStore {
    private static final int MAX_COUNT = 4096;
    private static final int BYTES_FOR_A_CURSOR = 1024;

    /** What a statement has selected is freed after so many more, during which none of it was used. */
    private static final int STATEMENTS_UNTIL_FORGOTTEN = 16;

    /** What one request has selected, and the JDBC statements without which its cursors would close. */
    private static final class Selection {
        final Map<String, AutoCloseable> values = new LinkedHashMap<>();
        final List<AutoCloseable> parents = new ArrayList<>();

        @Nullable
        SpooledValue cursorRows;

        MemoryBudget.@Nullable Reservation cursorMemory;
        int cursors;

        int statementsSinceUse;

        void close() {
            values.values().forEach(HeldValueStore::close);
            parents.forEach(HeldValueStore::close);
        }
    }

    private final List<Selection> selections = new ArrayList<>();
    private final Map<String, SpooledValue> uploads = new HashMap<>();

    private @Nullable Selection current;
    private long lastKey;
    private boolean wantsParent;

    Remote hold(LargeValue value) {
        return hold(value.isText() ? Remote.Kind.CLOB : Remote.Kind.BLOB, value);
    }

    Remote hold(ResultSet cursor) {
        wantsParent = true;
        return hold(Remote.Kind.CURSOR, cursor);
    }

    /** These hold nothing in the database, so only memory limits their number. */
    Remote hold(SpooledCursor cursor, MemoryBudget budget) throws SQLException {
        Selection selection = current();
        if (selection.cursorMemory == null) {
            selection.cursorMemory = budget.reservation();
            selection.parents.add(selection.cursorMemory);
        }
        selection.cursorMemory.require("A result with so many cursors", (selection.cursors + 1L) * BYTES_FOR_A_CURSOR);
        selection.cursors++;
        return hold(Remote.Kind.CURSOR, cursor);
    }

    /** A mark for {@link #freeSince}. */
    long lastKey() {
        return lastKey;
    }

    /** Frees what was selected after the mark, since the client will never hear of it. */
    void freeSince(long mark) {
        for (long key = mark + 1; key <= lastKey; key++) {
            free(new Remote(Remote.Kind.BLOB, "\0" + key));
        }
    }

    /** The one file for the rows of all cursors that the current request selects. */
    SpooledValue cursorRows() throws SQLException {
        Selection selection = current();
        if (selection.cursorRows == null) {
            selection.cursorRows = new SpooledValue(false);
            selection.parents.add(selection.cursorRows);
        }
        return selection.cursorRows;
    }

    private Selection current() {
        if (current == null) {
            current = new Selection();
            selections.add(current);
        }
        return current;
    }

    private Remote hold(Remote.Kind kind, AutoCloseable value) {
        Map<String, AutoCloseable> values = current().values;
        if (values.size() - current().cursors == MAX_COUNT) {
            close(values.remove(values.keySet().iterator().next()));
        }
        // No name of a database's own cursor has a NUL.
        Remote remote = new Remote(kind, "\0" + ++lastKey);
        values.put(remote.key(), value);
        return remote;
    }

    static boolean isHeldHere(Remote remote) {
        return remote.key().startsWith("\0");
    }

    /** Takes over the JDBC statement that has just run, if it has returned cursors. */
    void afterStatement(PreparedSql statement) throws SQLException {
        if (wantsParent && current != null) {
            wantsParent = false;
            current.parents.add(statement.statement().detach());
        }
    }

    void beforeRequest() {
        wantsParent = false;
        current = null;
        selections.forEach(selection -> selection.statementsSinceUse++);
        closeWhere(selection -> selection.statementsSinceUse > STATEMENTS_UNTIL_FORGOTTEN);
    }

    void upload(Remote target, byte[] part) throws SQLException {
        SpooledValue value = uploads.get(target.key());
        if (value == null && uploads.size() == MAX_COUNT) {
            throw new SQLException("A statement can have at most " + MAX_COUNT + " streamed large objects", "54000");
        }
        if (value == null) {
            value = new SpooledValue(target.kind() == Remote.Kind.CLOB);
            uploads.put(target.key(), value);
        }
        value.append(part);
    }

    boolean hasUploads() {
        return !uploads.isEmpty();
    }

    /** The value stays here. */
    <T> T find(Remote remote, Class<T> type) throws SQLException {
        Object value = uploads.get(remote.key());
        for (Selection selection : selections) {
            if (selection.values.containsKey(remote.key())) {
                value = selection.values.get(remote.key());
                selection.statementsSinceUse = 0;
            }
        }
        if (!type.isInstance(value)) {
            throw new SQLException(
                    "The large object or cursor is gone: it was read or discarded, or " + STATEMENTS_UNTIL_FORGOTTEN
                            + " statements have run since it was selected, or its result has more than " + MAX_COUNT
                            + " such values after it",
                    "0F001");
        }
        return type.cast(value);
    }

    /** The sets with each large object in place of its key. */
    List<List<WireParameter>> resolve(List<List<WireParameter>> sets) throws SQLException {
        List<List<WireParameter>> resolved = sets;
        for (int set = 0; set < sets.size(); set++) {
            for (int index = 0; index < sets.get(set).size(); index++) {
                WireParameter parameter = sets.get(set).get(index);
                Object value = parameter.value();
                if (value instanceof Remote
                        || (parameter.type().encoding() == Encoding.TYPED && value != null && hasKeys(value))) {
                    resolved = resolved == sets ? new ArrayList<>(sets) : resolved;
                    resolved.set(set, new ArrayList<>(resolved.get(set)));
                    resolved.get(set).set(index, parameter.withValue(withoutKeys(value)));
                }
            }
        }
        return resolved;
    }

    private static boolean hasKeys(@Nullable Object value) {
        Object parts = value instanceof Map<?, ?> fields ? fields.values() : value;
        return parts instanceof Collection<?> items
                ? items.stream().anyMatch(HeldValueStore::hasKeys)
                : value instanceof Remote;
    }

    private @Nullable Object withoutKeys(@Nullable Object value) throws SQLException {
        if (value instanceof List<?> given) {
            List<@Nullable Object> items = new ArrayList<>();
            for (Object item : given) {
                items.add(withoutKeys(item));
            }
            return items;
        }
        if (value instanceof Map<?, ?> given) {
            Map<Object, @Nullable Object> fields = new LinkedHashMap<>();
            for (Map.Entry<?, ?> field : given.entrySet()) {
                fields.put(field.getKey(), withoutKeys(field.getValue()));
            }
            return fields;
        }
        return value instanceof Remote remote ? find(remote, LargeValue.class) : value;
    }

    void free(Remote remote) {
        close(uploads.remove(remote.key()));
        selections.forEach(selection -> close(selection.values.remove(remote.key())));
        closeWhere(selection -> selection.values.isEmpty());
    }

    void freeAll() {
        closeWhere(selection -> true);
        uploads.values().forEach(HeldValueStore::close);
        uploads.clear();
    }

    private void closeWhere(Predicate<Selection> isOver) {
        if (!selections.isEmpty()) {
            selections.stream().filter(isOver).forEach(Selection::close);
            selections.removeIf(isOver);
            current = null;
        }
    }

    private static void close(@Nullable AutoCloseable value) {
        try {
            if (value != null) {
                value.close();
            }
        } catch (Exception failure) {
            BridgeLog.info("A large object or cursor did not close cleanly: "
                    + failure.getClass().getName());
        }
    }
}
