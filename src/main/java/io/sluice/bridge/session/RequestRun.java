package io.sluice.bridge.session;

import io.sluice.bridge.database.CallBlock;
import io.sluice.bridge.database.DatabaseTransactions.Work;
import io.sluice.bridge.database.JdbcStatement;
import io.sluice.bridge.database.StatementSpec;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.memory.OutOfMemory;
import io.sluice.bridge.wire.ClientRequest;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.bridge.wire.ResultEnd;
import io.sluice.bridge.wire.ResultShape;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.sql.Outline;
import io.sluice.sql.Outline.Kind;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import io.sluice.value.Remote;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries out one request to run SQL: each statement of its text for each binding set, in order, until one fails. */
final class RequestRun {
    /** The work of one statement. It returns the end of its last result, which is not sent before it is committed. */
    @FunctionalInterface
    private interface Step {
        ResultEnd run() throws IOException, SQLException;
    }

    private final ClientSession session;
    private final TransactionControl transactions;
    private final ReplyWriter reply;
    private final ClientRequest.Run request;
    private final Cancellation cancellation;
    private final Results results;

    /** What had been selected when the reply was last held back. */
    private long lastKeySent;

    RequestRun(ClientSession session, ClientRequest.Run request, Cancellation cancellation) {
        this.session = session;
        this.transactions = session.transactions;
        this.reply = session.reply;
        this.request = request;
        this.cancellation = cancellation;
        this.results = new Results(session, request, cancellation);
    }

    void execute() throws IOException, SQLException {
        List<List<WireParameter>> sets = session.held.resolve(request.sets());
        try (MemoryBudget.Reservation memory = session.memory.reservation()) {
            memory.require("A large object that the JDBC driver takes only whole", 3 * sizeOfWholeValues(sets));
            execute(sets);
        } catch (SQLException failure) {
            if (reply.isHolding()) {
                session.held.freeSince(lastKeySent);
            }
            throw failure;
        }
    }

    private long sizeOfWholeValues(List<List<WireParameter>> sets) throws SQLException {
        long size = 0;
        for (List<WireParameter> set : sets) {
            for (WireParameter parameter : set) {
                if (parameter.value() instanceof LargeValue large
                        && session.database.values().bindsWhole(large)) {
                    size += large.length();
                }
            }
        }
        return size;
    }

    private void execute(List<List<WireParameter>> sets) throws IOException, SQLException {
        boolean isCall = hasOutParameters(sets.get(0));
        if (isCall && sets.size() == 1 && (runAsBlock(sets.get(0)) || runReturningInto(sets.get(0)))) {
            return;
        }
        PreparedSql whole = session.statements.get(request.sql(), request.keyColumns(), isCall);
        if (whole.outline().isCompound() && request.shape() != ResultShape.EXTENDED) {
            throw Results.several();
        }
        if (sets.size() > 1 && whole.outline().kind() == Kind.UPDATE && request.keyColumns() == null && !isCall) {
            runBatch(whole, sets);
            return;
        }
        for (int index = 0; index < sets.size(); index++) {
            ResultEnd last = whole.outline().isCompound()
                    ? runScript(whole.sql(), sets.get(index))
                    : runStatement(whole, sets.get(index), Script.NONE);
            if (index + 1 < sets.size()) {
                results.end(last);
            } else {
                results.endLast(last);
            }
        }
    }

    void readCursor(Remote cursor) throws IOException, SQLException {
        StatementSpec fetch = new StatementSpec(ParsedSql.parseNamed(request.sql(), Syntax.STANDARD), null, false);
        JdbcStatement rows = HeldValueStore.isHeldHere(cursor)
                ? session.database.cursorOf(session.held.find(cursor, ResultSet.class), fetch)
                : session.database.cursorNamed(cursor.key(), fetch);
        results.endLast(runStatement(new PreparedSql(session.database, fetch, rows), List.of(), Script.NONE));
    }

    /** Returns false if the database needs no block around this call. */
    private boolean runAsBlock(List<WireParameter> parameters) throws IOException, SQLException {
        PreparedSql call = session.statements.get(request.sql(), null, true);
        CallBlock block =
                call.outline().isCompound() ? null : session.database.asBlock(call.sql(), call.bySlot(parameters));
        if (block == null) {
            return false;
        }
        results.endLast(runStatement(session.statements.get(block.sql(), null, true), block.parameters(), Script.NONE));
        return true;
    }

    /** Returns false if the statement has no such clause. */
    private boolean runReturningInto(List<WireParameter> parameters) throws IOException, SQLException {
        ReturningInto returning = ReturningInto.find(
                request.sql(), parameters, session.database.settings().facts().syntax());
        if (returning == null) {
            return false;
        }
        PreparedSql write = session.statements.get(returning.sql(), returning.columns(), false);
        results.endLast(run(
                write,
                Work.WRITE_WITH_ROWS,
                Script.NONE,
                () -> results.ofReturningInto(write, parameters, returning.into())));
        return true;
    }

    private ResultEnd runScript(ParsedSql text, List<WireParameter> parameters) throws IOException, SQLException {
        Script script = Script.of(text);
        boolean beganOutside = transactions.state().isOpen();
        try {
            while (true) {
                String next = script.next(transactions.facts().syntax());
                PreparedSql statement = session.statements.get(next, request.keyColumns(), false);
                if (hasOutParameters(statement.bySlot(parameters))) {
                    statement = session.statements.get(next, request.keyColumns(), true);
                }
                ResultEnd end = runStatement(statement, parameters, script);
                if (!script.hasNext()) {
                    return end;
                }
                results.endStatement(end);
            }
        } catch (SQLException failure) {
            // A text that was to end the transaction that it began leaves none open, since its client expects none.
            if (!session.database.isClosed()
                    && (transactions.isImplicit()
                            || (!beganOutside && transactions.state().isOpen() && script.endsTransactionLater()))) {
                transactions.rollback();
            }
            throw failure;
        }
    }

    private ResultEnd runStatement(PreparedSql statement, List<WireParameter> parameters, Script script)
            throws IOException, SQLException {
        Outline outline = statement.outline();
        if (outline.statements().isEmpty()
                || (request.shape() == ResultShape.COLUMNS_ONLY && outline.kind() != Kind.QUERY)) {
            return ResultEnd.ofCount(0);
        }
        Work work = statement.spec().writesAndReturns()
                ? Work.WRITE_WITH_ROWS
                : outline.kind() == Kind.QUERY ? Work.QUERY : null;
        return run(statement, work, script, () -> results.of(statement, statement.bySlot(parameters), script));
    }

    private void runBatch(PreparedSql write, List<List<WireParameter>> given) throws IOException, SQLException {
        ResultEnd last = run(write, Work.BATCH, Script.NONE, () -> {
            List<List<WireParameter>> sets = new ArrayList<>(given.size());
            for (List<WireParameter> set : given) {
                sets.add(write.bySlot(set));
            }
            return results.ofBatch(write, sets);
        });
        results.endLast(last);
    }

    /** The work is what the statement amounts to if it commits by itself, or null if that needs no care. */
    private ResultEnd run(PreparedSql statement, @Nullable Work work, Script script, Step step)
            throws IOException, SQLException {
        cancellation.failIfCancelled();
        ResultEnd end;
        try {
            if (!transactions.beforeStatement(statement.sql())) {
                return ResultEnd.ofCount(0);
            }
            beginImplicit(statement.outline(), work, script);
            session.warnings.start();
            end = step.run();
            cancellation.leave();
            session.held.afterStatement(statement);
            session.statements.finish(statement);
            transactions.afterStatement(statement.sql());
            session.database.settings().afterStatement(statement.sql());
            boolean goesOn = transactions.spansScript()
                    && script.hasNext()
                    && statement.outline().control() == Outline.Control.NONE;
            session.database.settings().requireWorkable();
            if (transactions.isImplicit() && !goesOn) {
                transactions.commit();
            }
            session.database.settings().requireWorkable();
        } catch (SQLException | RuntimeException thrown) {
            throw recover(statement, thrown);
        } finally {
            cancellation.leave();
            session.warnings.stop();
        }
        boolean whole = transactions.isImplicit() || reply.release(() -> !script.isScript() && results.isCancelled());
        return whole ? end : end.cancelled();
    }

    /** What runs in a transaction of the bridge's own is not sent before it commits, since the client takes a result for success. */
    private void beginImplicit(Outline statement, @Nullable Work work, Script script) throws IOException, SQLException {
        boolean aroundScript = script.hasNext()
                && statement.control() == Outline.Control.NONE
                && transactions.beginImplicit(Work.SCRIPT);
        if (!aroundScript && work != null) {
            transactions.beginImplicit(work);
        }
        if (transactions.isImplicit() && !reply.isHolding()) {
            lastKeySent = session.held.lastKey();
            reply.hold();
        }
    }

    /** Leaves the session in a known state, or closed, and returns what to tell the client. */
    private SQLException recover(PreparedSql statement, Throwable thrown) {
        cancellation.leave();
        session.warnings.stop();
        OutOfMemory.rethrowFrom(thrown);
        SQLException failure = asFailure(thrown);
        try {
            closeQuietly(statement);
            if (!session.database.isClosed()) {
                transactions.afterFailure(statement.sql(), failure, cancellation);
                session.database.settings().afterFailure(statement.sql());
            }
        } catch (SQLException | RuntimeException unknownState) {
            session.database.transactions().abandonSession();
        }
        return failure;
    }

    /** A driver may report the statement's failure again when it is closed. */
    private static void closeQuietly(PreparedSql statement) {
        try {
            statement.close();
        } catch (SQLException again) {
            BridgeLog.info("A statement that had failed did not close cleanly: " + BridgeLog.codes(again));
        }
    }

    private static SQLException asFailure(Throwable thrown) {
        if (thrown instanceof SQLException failure) {
            return failure;
        }
        return new SQLException("The JDBC driver failed: " + thrown, "HY000", thrown);
    }

    private static boolean hasOutParameters(List<WireParameter> parameters) {
        for (WireParameter parameter : parameters) {
            if (parameter.isReturned()) {
                return true;
            }
        }
        return false;
    }
}
