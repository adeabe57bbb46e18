package io.sluice.bridge.database.postgresql;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.jdbc.DriverCall;
import io.sluice.postgresql.message.ErrorFields;
import io.sluice.protocol.TransactionState;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.net.Socket;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * The driver's connection, with the bridge between it and its socket. On its own pgjdbc keeps every notice and a whole page of rows on
 * the heap, and can page only inside a transaction that the server sees. The filters here let it decode and bind as it always does, and
 * take those three decisions from it.
 */
final class Pgjdbc {
    private final Connection connection;
    private final DriverCall transactionState;
    private final DriverCall setTransactionState;
    private final DriverCall cancelQuery;
    private final DriverCall parameterStatus;
    private final DriverCall setAutoSave;
    private final Object autoSave;
    private final Object noAutoSave;
    private final Map<String, Object> states = new HashMap<>();
    private final Pages pages;
    private final Syncs syncs;
    private final ReplyFilter replies;
    private final Field fields;
    private final PreparedStatement nothing;

    Pgjdbc(Jdbc jdbc) throws SQLException {
        connection = jdbc.connection();
        Object own = DriverCall.unwrap(connection, "org.postgresql.core.BaseConnection");
        Object executor = DriverCall.chain(own, "getQueryExecutor");
        transactionState = DriverCall.of(executor, "getTransactionState", 0);
        setTransactionState = DriverCall.of(executor, "setTransactionState", 1);
        cancelQuery = DriverCall.of(own, "cancelQuery", 0);
        parameterStatus = DriverCall.of(executor, "getParameterStatus", 1);
        setAutoSave = DriverCall.of(executor, "setAutoSave", 1);
        autoSave = DriverCall.chain(executor, "getAutoSave");
        noAutoSave = constants(autoSave).getOrDefault("NEVER", autoSave);
        states.putAll(constants(transactionState.get()));

        Object queryMode = DriverCall.chain(executor, "getPreferQueryMode");
        if (((Enum<?>) queryMode).name().equals("EXTENDED_FOR_PREPARED")) {
            // The driver would describe columns by a simple query, which ends the implicit transaction of the rows that
            // they belong to.
            DriverCall.of(executor, "setPreferQueryMode", 1)
                    .call(requireNonNull(constants(queryMode).get("EXTENDED")));
        }

        Object stream = DriverCall.field(executor, "pgStream");
        Socket socket = (Socket) DriverCall.chain(stream, "getSocket");
        // These two have whatever encryption was agreed at the login.
        InputStream in = (InputStream) DriverCall.field(DriverCall.field(stream, "pgInput"), "wrapped");
        OutputStream out = (OutputStream) DriverCall.field(stream, "pgOutput");

        pages = new Pages(jdbc.memory());
        syncs = new Syncs(out);
        RequestFilter requests = new RequestFilter(out, syncs, pages);
        replies = new ReplyFilter(new MessageReader(in, socket), requests, syncs, pages, jdbc.warnings());
        DriverCall.of(stream, "changeSocket", 1).call(new FilteredSocket(socket, replies, requests));
        nothing = connection.prepareStatement("");
        fields = DriverCall.fieldOf(DriverCall.driverClass(own, "org.postgresql.jdbc.PgResultSet"), "fields");
    }

    /** The driver's description of the columns. It makes a new one whenever the server has described them again. */
    Object columnsOf(ResultSet rows) throws SQLException {
        return DriverCall.valueOf(fields, rows);
    }

    Pages pages() {
        return pages;
    }

    Syncs syncs() {
        return syncs;
    }

    ReplyFilter replies() {
        return replies;
    }

    /** What the server said when it was last ready for a query. */
    TransactionState state() throws SQLException {
        return switch (transactionState.get().toString()) {
            case "IDLE" -> TransactionState.IDLE;
            case "FAILED" -> TransactionState.FAILED;
            default -> TransactionState.OPEN;
        };
    }

    /** The driver pages only with auto-commit off, and then sends a BEGIN of its own unless a transaction is open. */
    void followState() throws SQLException {
        connection.setAutoCommit(state() == TransactionState.IDLE);
    }

    /** Keeps the server in its implicit transaction, which the driver then takes for an open one, until {@link #sync}. */
    void enterImplicitTransaction() throws SQLException {
        syncs.hold();
        setTransactionState.call(requireNonNull(states.get("OPEN")));
        // A savepoint is an error there.
        setAutoSave.call(noAutoSave);
        connection.setAutoCommit(false);
    }

    /** Sends the Sync that was held back, if one was. That commits an implicit transaction, and throws if the commit fails. */
    void sync() throws SQLException {
        try {
            if (syncs.release()) {
                nothing.execute();
            }
        } finally {
            setAutoSave.call(autoSave);
            if (!connection.isClosed()) {
                setTransactionState.call(requireNonNull(states.get(
                        switch (syncs.serverStatus()) {
                            case 'I' -> "IDLE";
                            case 'E' -> "FAILED";
                            default -> "OPEN";
                        })));
                followState();
            }
        }
    }

    /** Unlike {@code Statement.cancel}, this also works while a later page is fetched. Another thread calls it. */
    void cancel() throws SQLException {
        cancelQuery.call();
    }

    /** The value of one of the settings that the server reports by itself. */
    String reported(String setting) throws SQLException {
        return Objects.toString(parameterStatus.call(setting), "");
    }

    /** The fields of the server's error that is behind a failure, if one is. The driver has no getter for some of them. */
    static Map<String, String> fieldsOf(SQLException failure) {
        Map<String, String> fields = new HashMap<>();
        try {
            Object said = DriverCall.of(failure, "getServerErrorMessage", 0).call();
            if (said != null) {
                ((Map<?, ?>) DriverCall.field(said, "mesgParts"))
                        .forEach((letter, value) ->
                                fields.put(ErrorFields.nameOf((Character) letter), value.toString()));
            }
            return fields;
        } catch (SQLException notTheDrivers) {
            return failure.getCause() instanceof SQLException cause ? fieldsOf(cause) : fields;
        }
    }

    private static Map<String, Object> constants(Object ofEnum) {
        Map<String, Object> byName = new HashMap<>();
        for (Enum<?> constant : ((Enum<?>) ofEnum).getDeclaringClass().getEnumConstants()) {
            byName.put(constant.name(), constant);
        }
        return byName;
    }
}
