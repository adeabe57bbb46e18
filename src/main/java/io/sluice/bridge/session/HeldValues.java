package io.sluice.bridge.session;

import io.sluice.bridge.database.LargeValue;
import io.sluice.bridge.database.SpooledValue;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.value.Remote;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The large objects and cursors that wait at the bridge for their client. One is freed when it has been read or discarded, or when the
 * client has plainly moved on. An upload stays until the client frees it.
 */
final class HeldValues {
    private static final int MAX_COUNT = 4096;

    /** What was selected is freed after so many statements during which nothing here was used. */
    private static final int STATEMENTS_UNTIL_FORGOTTEN = 16;

    private final Map<String, AutoCloseable> selected = new LinkedHashMap<>();
    private final Map<String, SpooledValue> uploads = new HashMap<>();

    /** The statements that have returned the cursors. */
    private final List<AutoCloseable> parents = new ArrayList<>();

    private long lastKey;
    private int statementsSinceUse;
    private boolean wantsParent;

    Remote hold(LargeValue value) {
        return hold(value.isText() ? Remote.Kind.CLOB : Remote.Kind.BLOB, value);
    }

    Remote hold(ResultSet cursor) {
        wantsParent = true;
        return hold(Remote.Kind.CURSOR, cursor);
    }

    private Remote hold(Remote.Kind kind, AutoCloseable value) {
        if (selected.size() == MAX_COUNT) {
            close(selected.remove(selected.keySet().iterator().next()));
        }
        // No name of a database's own cursor has a NUL.
        Remote remote = new Remote(kind, "\0" + ++lastKey);
        selected.put(remote.key(), value);
        statementsSinceUse = 0;
        return remote;
    }

    static boolean isHeldHere(Remote remote) {
        return remote.key().startsWith("\0");
    }

    /** Takes over the JDBC statement that has just run, if it has returned cursors. */
    void afterStatement(PreparedSql statement) throws SQLException {
        if (wantsParent) {
            wantsParent = false;
            parents.add(statement.statement().detach());
        }
    }

    void beforeRequest() {
        wantsParent = false;
        if (++statementsSinceUse > STATEMENTS_UNTIL_FORGOTTEN) {
            freeSelected();
        }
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

    /** The value stays here. */
    <T> T find(Remote remote, Class<T> type) throws SQLException {
        Object value = isHeldHere(remote) ? selected.get(remote.key()) : uploads.get(remote.key());
        if (!type.isInstance(value)) {
            throw new SQLException(
                    "The large object or cursor is gone: it was read or discarded, or " + STATEMENTS_UNTIL_FORGOTTEN
                            + " statements have run since it was selected",
                    "0F001");
        }
        statementsSinceUse = 0;
        return type.cast(value);
    }

    /** The sets with each large object in place of its key. */
    List<List<WireParameter>> resolve(List<List<WireParameter>> sets) throws SQLException {
        List<List<WireParameter>> resolved = sets;
        for (int set = 0; set < sets.size(); set++) {
            for (int index = 0; index < sets.get(set).size(); index++) {
                WireParameter parameter = sets.get(set).get(index);
                if (parameter.value() instanceof Remote remote) {
                    resolved = new ArrayList<>(resolved);
                    resolved.set(set, new ArrayList<>(resolved.get(set)));
                    resolved.get(set).set(index, parameter.withValue(find(remote, LargeValue.class)));
                }
            }
        }
        return resolved;
    }

    void free(Remote remote) {
        close(isHeldHere(remote) ? selected.remove(remote.key()) : uploads.remove(remote.key()));
        if (selected.isEmpty()) {
            freeSelected();
        }
    }

    void freeAll() {
        freeSelected();
        uploads.values().forEach(HeldValues::close);
        uploads.clear();
    }

    private void freeSelected() {
        statementsSinceUse = 0;
        selected.values().forEach(HeldValues::close);
        selected.clear();
        parents.forEach(HeldValues::close);
        parents.clear();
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
