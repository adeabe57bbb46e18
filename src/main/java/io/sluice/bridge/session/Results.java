package io.sluice.bridge.session;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.CallBlock;
import io.sluice.bridge.database.Cursor;
import io.sluice.bridge.database.Jdbc;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.wire.ClientRequest;
import io.sluice.bridge.wire.ResultEnd;
import io.sluice.bridge.wire.ResultShape;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.protocol.TransactionState;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Executes the statements of one request on the database, and writes their results to the reply, counting them as the client does. */
final class Results {
    private final ClientSession session;
    private final ClientRequest.Run request;
    private final Cancellation cancellation;
    private int index;

    Results(ClientSession session, ClientRequest.Run request, Cancellation cancellation) {
        this.session = session;
        this.request = request;
        this.cancellation = cancellation;
    }

    static SQLException several() {
        return Jdbc.unsupported(
                "The text has several statements or results, and this request can return only one: send them one by one");
    }

    /** Whether the client has cancelled the current result, or all of them. */
    boolean isCancelled() {
        return cancellation.isCancelled(index);
    }

    /** Writes all of the statement's results but the end of the last, which it returns. */
    ResultEnd of(PreparedSql prepared, List<WireParameter> parameters, Script script) throws IOException, SQLException {
        JdbcStatement statement = start(prepared);
        statement.execute(parameters, request.fetchSize());
        ResultEnd end = prepared.spec().isCall() ? returnedBy(statement, parameters) : current(prepared, script);
        // The out-parameters come first, since a client that expects nothing else reads only the first result.
        for (boolean first = true;
                prepared.spec().isCall()
                        ? request.shape() == ResultShape.EXTENDED && statement.nextResultOfCall(first)
                        : statement.nextResult();
                first = false) {
            if (request.shape() != ResultShape.EXTENDED) {
                throw several();
            }
            end(end);
            end = current(prepared, script);
        }
        cancellation.leave();
        statement.reportWarnings();
        return end;
    }

    private ResultEnd returnedBy(JdbcStatement call, List<WireParameter> parameters) throws SQLException {
        int count = Math.max(0, call.updateCount());
        List<WireParameter> returned = new ArrayList<>();
        for (WireParameter parameter : call.readReturned(parameters)) {
            if (parameter.name().equals(CallBlock.COUNT)) {
                count = (Integer) requireNonNull(parameter.value());
            } else {
                returned.add(
                        parameter.value() instanceof ResultSet cursor
                                ? parameter.withValue(session.held.hold(cursor))
                                : parameter);
            }
        }
        return new ResultEnd(ResultEnd.Content.NO_ROWS, count, returned);
    }

    /** The counts before a failure are written too. The reply drops them if they were held for a commit. */
    ResultEnd ofBatch(PreparedSql write, List<List<WireParameter>> sets) throws IOException, SQLException {
        Deque<ResultEnd> counts = new ArrayDeque<>(sets.size());
        try {
            start(write).executeBatch(sets, count -> {
                counts.add(ResultEnd.ofCount(Math.max(-1, count)));
                if (counts.size() < sets.size()) {
                    cancellation.failIfCancelled();
                }
            });
            return counts.removeLast();
        } finally {
            cancellation.leave();
            for (ResultEnd count : counts) {
                end(count);
            }
        }
    }

    /** The write returns its values as generated keys, and they go back as parameters. */
    ResultEnd ofReturningInto(PreparedSql write, List<WireParameter> parameters, List<WireParameter> into)
            throws SQLException {
        JdbcStatement statement = start(write);
        statement.execute(write.bySlot(parameters), 0);
        int count = statement.updateCount();
        try (Cursor keys = statement.openCursor()) {
            List<WireParameter> returned =
                    keys == null ? null : session.database.values().readRow(keys, into);
            if (count > 1 || (keys != null && returned != null && keys.next())) {
                throw new SQLException("RETURNING INTO can return one row, and the statement changed more", "21000");
            }
            return new ResultEnd(
                    ResultEnd.Content.NO_ROWS,
                    count >= 0 ? count : returned == null ? 0 : 1,
                    returned == null ? into : returned);
        }
    }

    /** Ends a result that another follows. */
    void end(ResultEnd end) throws IOException, SQLException {
        write(end, null, false);
    }

    /** Ends a statement of a script, which may have changed the zone in which the next one's rows are to be read. */
    void endStatement(ResultEnd end) throws IOException, SQLException {
        write(end, new SessionStatus(TransactionState.IDLE, session.transactions.facts()), false);
    }

    void endLast(ResultEnd end) throws IOException, SQLException {
        write(end, session.status(), true);
    }

    private void write(ResultEnd end, @Nullable SessionStatus status, boolean isLast) throws IOException, SQLException {
        try {
            session.reply.end(end, request.shape(), status, isLast);
            index++;
        } catch (IllegalArgumentException unfit) {
            throw new SQLException(unfit.getMessage(), "22000", unfit);
        }
    }

    private JdbcStatement start(PreparedSql prepared) throws SQLException {
        JdbcStatement statement = prepared.statement();
        cancellation.enter(Cancellation.Phase.EXECUTING, statement);
        cancellation.failIfCancelled();
        return statement;
    }

    private ResultEnd current(PreparedSql prepared, Script script) throws IOException, SQLException {
        int count = prepared.statement().updateCount();
        try (Cursor cursor = prepared.statement().openCursor()) {
            if (cursor == null) {
                return ResultEnd.ofCount(count);
            }
            RowStream rows = new RowStream(session, prepared, cursor, cancellation);
            boolean whole = rows.send(request.shape(), index);
            if (!whole && script.isScript()) {
                rows.runOn(script);
            }
            int changed = count < 0 && prepared.outline().isDataChange()
                    ? (int) Math.min(rows.count(), Integer.MAX_VALUE)
                    : count;
            return new ResultEnd(
                    whole ? ResultEnd.Content.ALL_ROWS : ResultEnd.Content.ROWS_UNTIL_CANCELLED, changed, List.of());
        }
    }
}
