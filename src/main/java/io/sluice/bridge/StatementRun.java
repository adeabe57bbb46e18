package io.sluice.bridge;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.ClientRequest.Shape;
import io.sluice.bridge.Job.Phase;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.sql.Outline;
import io.sluice.sql.Outline.Kind;
import java.io.IOException;
import java.sql.BatchUpdateException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs one request's statement and sends its results. */
final class StatementRun {
    private final Database database;
    private final JdbcTransactions transactions;
    private final StatementCache statements;
    private final ClientRequest.Run request;
    private final Job job;
    private final Reply reply;
    private int resultIndex;

    /** A step of JDBC work. */
    @FunctionalInterface
    private interface Work {
        void run(Prepared prepared) throws IOException, SQLException;
    }

    StatementRun(
            Database database,
            JdbcTransactions transactions,
            StatementCache statements,
            ClientRequest.Run request,
            Job job,
            Reply reply) {
        this.database = database;
        this.transactions = transactions;
        this.statements = statements;
        this.request = request;
        this.job = job;
        this.reply = reply;
    }

    void execute() throws IOException, SQLException {
        List<WireParameter> first = request.sets().get(0);
        boolean isCall = first.stream().anyMatch(WireParameter::isReturned);
        ReturningInto returning = isCall && request.sets().size() == 1
                ? ReturningInto.find(request.sql(), first, database.syntax())
                : null;
        if (returning != null) {
            with(returning.sql(), returning.columns(), false, prepared -> runReturningInto(prepared, first, returning));
            return;
        }
        Outline outline = statements
                .get(request.sql(), request.keyColumns(), isCall)
                .sql()
                .outline();
        if (outline.isCompound() && request.shape() != Shape.EXTENDED) {
            throw severalResults();
        }
        if (request.sets().size() > 1
                && outline.kind() == Kind.UPDATE
                && request.keyColumns() == null
                && database.gainsFromBatches()) {
            with(request.sql(), null, false, this::runBatch);
            return;
        }
        List<String> texts = outline.isCompound() && !database.returnsSeveralResults()
                ? outline.statements()
                : List.of(request.sql());
        int left = request.sets().size() * texts.size();
        for (List<WireParameter> set : request.sets()) {
            for (String text : texts) {
                boolean more = --left > 0;
                with(text, request.keyColumns(), isCall, prepared -> runOnce(prepared, set, more));
            }
        }
    }

    private void with(String sql, @Nullable List<String> keyColumns, boolean isCall, Work work)
            throws IOException, SQLException {
        Prepared prepared = statements.get(sql, keyColumns, isCall);
        try {
            job.failIfCancelled();
            if (transactions.isReadOnly()) {
                database.checkReadOnly(prepared.sql().outline());
            }
            work.run(prepared);
        } catch (SQLException | RuntimeException thrown) {
            SQLException failure = thrown instanceof SQLException refusal
                    ? refusal
                    : new SQLException("The JDBC driver failed: " + thrown, "HY000", thrown);
            job.enter(Phase.PROTECTED, null);
            statements.done(prepared, false);
            transactions.afterFailure(failure);
            throw failure;
        } finally {
            job.enter(Phase.PROTECTED, null);
        }
        statements.done(prepared, !job.wasInterrupted());
    }

    private void runOnce(Prepared prepared, List<WireParameter> parameters, boolean moreFollows)
            throws IOException, SQLException {
        Outline outline = prepared.sql().outline();
        if (request.shape() == Shape.COLUMNS_ONLY && outline.kind() != Kind.QUERY) {
            reply.noRows(0, request.shape());
            reply.end(new Dialect.Ending(0, List.of(), false, false), request.shape());
            return;
        }
        boolean hasRows = start(prepared, parameters);
        Statement statement = prepared.statement();
        List<WireParameter> returned = prepared.returned(parameters);
        if (!returned.isEmpty()) {
            returned = database.readReturned(prepared, returned, hasRows);
            hasRows = false;
        }
        boolean mayHaveMore = returned.isEmpty()
                && (outline.isCompound() || outline.kind() == Kind.OTHER)
                && database.returnsSeveralResults();
        boolean more;
        do {
            int count = hasRows ? -1 : Math.max(0, statement.getUpdateCount());
            Cursor cursor = openCursor(prepared, hasRows);
            if (cursor != null) {
                long sent = cursor.send(reply, request.shape(), resultIndex);
                count = hasRows && outline.isDataChange() ? (int) Math.min(sent, Integer.MAX_VALUE) : count;
            }
            job.enter(Phase.PROTECTED, null);
            hasRows = mayHaveMore && statement.getMoreResults();
            more = hasRows || (mayHaveMore && statement.getUpdateCount() != -1);
            if (more && request.shape() != Shape.EXTENDED) {
                throw severalResults();
            }
            boolean cut = cursor != null && cursor.wasCancelled();
            if (!more) {
                cut |= !settle(outline);
            }
            if (cursor == null) {
                reply.noRows(count, request.shape());
            }
            reply.end(new Dialect.Ending(count, returned, cut, more || moreFollows), request.shape());
            resultIndex++;
        } while (more);
    }

    /** Opens the hidden transaction that the statement needs, if any, and executes it. Returns whether it has rows. */
    private boolean start(Prepared prepared, List<WireParameter> parameters) throws IOException, SQLException {
        Kind kind = prepared.sql().outline().kind();
        boolean writesAndReturns = kind == Kind.WRITE_WITH_ROWS || prepared.returnsKeys();
        boolean needsTransaction = writesAndReturns || (kind == Kind.QUERY && database.streamsOnlyInTransactions());
        if (needsTransaction && !transactions.isOpen()) {
            // A query may write through a function, so even its first page waits for the commit, in case that is all of
            // it.
            reply.hold();
            transactions.beginHidden();
        }
        Statement statement = prepared.statement();
        statement.setFetchSize(prepared.returnsKeys() ? 0 : Cursor.FIRST_FETCH);
        job.enter(Phase.EXECUTING, statement::cancel);
        job.failIfCancelled();
        try {
            return prepared.execute(parameters);
        } catch (SQLException failure) {
            if (!transactions.isHidden() || !database.isStalePlan(failure)) {
                throw failure;
            }
            // The statement was refused before it ran, and its driver has dropped the plan.
            transactions.rollback();
            transactions.beginHidden();
            return prepared.execute(parameters);
        }
    }

    private @Nullable Cursor openCursor(Prepared prepared, boolean hasRows) throws SQLException {
        ResultSet rows = hasRows
                ? prepared.statement().getResultSet()
                : prepared.returnsKeys() ? prepared.statement().getGeneratedKeys() : null;
        if (rows == null || (!hasRows && rows.getMetaData().getColumnCount() == 0)) {
            return null;
        }
        boolean onlyReads = prepared.sql().outline().kind() == Kind.QUERY;
        boolean mayInterrupt =
                reply.isHolding() || (onlyReads && !(transactions.isOpen() && database.cancelAbortsTransaction()));
        return new Cursor(
                rows,
                prepared.statement(),
                new RowEncoder(rows.getMetaData(), database, prepared.isLoneCount() && request.shape() != Shape.PLAIN),
                database,
                job,
                mayInterrupt,
                onlyReads);
    }

    /** Commits the hidden transaction, and only then lets held rows go. Returns false if they were cancelled on their way. */
    private boolean settle(Outline outline) throws IOException, SQLException {
        if (transactions.isHidden()) {
            transactions.commit();
        }
        if (outline.kind() == Kind.OTHER || outline.isCompound()) {
            transactions.afterUnknownStatement();
        }
        return reply.release(() -> !outline.isCompound() && job.isCancelled(resultIndex));
    }

    private void runReturningInto(Prepared prepared, List<WireParameter> parameters, ReturningInto returning)
            throws IOException, SQLException {
        start(prepared, parameters);
        int count = prepared.statement().getUpdateCount();
        if (count > 1) {
            throw new SQLException("RETURNING INTO can return one row, and the statement changed " + count, "21000");
        }
        List<WireParameter> returned = database.readRow(prepared.statement().getGeneratedKeys(), returning.into());
        job.enter(Phase.PROTECTED, null);
        reply.noRows(count, request.shape());
        reply.end(new Dialect.Ending(count, returned, false, false), request.shape());
        settle(prepared.sql().outline());
    }

    /** Drivers differ in what stands after a failed batch, so outside a transaction it is all or nothing. */
    private void runBatch(Prepared prepared) throws IOException, SQLException {
        transactions.beginHidden();
        for (List<WireParameter> set : request.sets()) {
            prepared.bind(set).addBatch();
        }
        Statement statement = prepared.statement();
        job.enter(Phase.EXECUTING, statement::cancel);
        int[] counts;
        try {
            counts = statement.executeBatch();
        } catch (BatchUpdateException failure) {
            if (transactions.isOpen() && failure.getUpdateCounts() != null && !database.isAborted()) {
                sendCounts(
                        Arrays.stream(failure.getUpdateCounts())
                                .takeWhile(count -> count != Statement.EXECUTE_FAILED)
                                .toArray(),
                        true);
            }
            throw requireNonNullElse(failure.getNextException(), failure);
        }
        job.enter(Phase.PROTECTED, null);
        settle(prepared.sql().outline());
        sendCounts(counts, false);
    }

    private void sendCounts(int[] counts, boolean errorFollows) throws IOException, SQLException {
        for (int index = 0; index < counts.length; index++) {
            reply.end(
                    new Dialect.Ending(
                            Math.max(-1, counts[index]), List.of(), false, errorFollows || index + 1 < counts.length),
                    Shape.EXTENDED);
        }
    }

    private static SQLException severalResults() {
        return new SQLException(
                "The text has several statements or results, and this request can return only one: send them one by one",
                "0A000");
    }
}
