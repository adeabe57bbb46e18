package io.sluice.bridge.session;

import static java.util.Objects.requireNonNull;

import io.sluice.bridge.database.Database;
import io.sluice.bridge.database.value.LargeValue;
import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.bridge.memory.OutOfMemory;
import io.sluice.bridge.monitor.TargetActivity;
import io.sluice.bridge.wire.ClientRequest;
import io.sluice.bridge.wire.Refusal;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.bridge.wire.ResultShape;
import io.sluice.bridge.wire.Welcome;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.LoginOptions;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.SessionFacts;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import io.sluice.value.Remote;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One client's session of a database, and the requests that can be put to it. One thread at a time calls it, unless a method says otherwise. */
public final class ClientSession implements AutoCloseable {
    // The parts that the runs of its requests share.
    final Database database;
    final TransactionControl transactions;
    final StatementCache statements;
    final ReplyWriter reply;
    final Warnings warnings;
    final MemoryBudget memory;
    final HeldValueStore held = new HeldValueStore();

    private final Admission admission;
    private final String peer;
    private Runnable leaveMemory = () -> {};
    private @Nullable Welcome welcome;
    private @Nullable Reporting reporting;
    private volatile boolean hasWorkInHand;

    ClientSession(Database database, ReplyWriter reply, Warnings warnings, MemoryBudget memory, String peer) {
        this.database = database;
        this.transactions = new TransactionControl(database, () -> reply.uses(Codes.Extension.SESSION_STATUS));
        this.statements = new StatementCache(database, memory);
        this.reply = reply;
        this.admission = new Admission(reply);
        this.warnings = warnings;
        this.memory = memory;
        this.peer = peer;
    }

    void start(LoginOptions options) throws SQLException {
        leaveMemory = memory.admitConnection();
        Set<String> ignored = database.settings().start(options);
        database.settings().requireWorkable();
        welcome = new Welcome(database.product(), status(), ignored);
    }

    boolean takesTypedValues() {
        return reply.uses(Codes.Extension.TAGGED_ROWS) && reply.uses(Codes.Extension.TYPED_VALUES);
    }

    void beginLongReply() throws SQLException {
        int missing = reply.beginLongReply();
        if (missing > 0) {
            throw memory.failure("A long result", missing);
        }
    }

    void reportTo(Reporting given) {
        reporting = given;
    }

    TargetActivity target() {
        return requireNonNull(reporting).activity.target();
    }

    /** Counts a client's cancel. Any thread may call it. */
    public void noteCancel() {
        target().cancels.increment();
    }

    /** Whether it has been idle in a transaction for longer than its target allows. */
    public boolean hasIdledTooLong() {
        return requireNonNull(reporting).hasIdledTooLong();
    }

    public Welcome welcome() {
        return requireNonNull(welcome);
    }

    /** Carries the request out and answers it. Returns false if the database has dropped the session. */
    public boolean perform(Ticket ticket) throws IOException {
        ClientRequest request = ticket.request;
        Cancellation cancellation = ticket.cancellation();
        boolean admitted = admission.admits(ticket);
        try { // The client counts on its transaction even if it has taken the statement back.
            if (ticket.conditions.begin() != null) {
                transactions.beginOrDoom(ticket.conditions.begin());
            }
            if (!admitted) {
                refuse(new Refusal(
                        Codes.Fault.NOT_RUN, new Diagnostic("The request was not run", Cancellation.STATE, 0)));
            } else if (request instanceof ClientRequest.Run run) {
                run(run, cancellation);
            } else if (request instanceof ClientRequest.Open open) {
                open(open.source(), cancellation);
            } else if (request instanceof ClientRequest.Refused refused) {
                admission.breakChain();
                refuse(refused.refusal());
            } else {
                command(request);
                reply.success(request, status());
            }
            reply.finish();
            return true;
        } catch (SQLException thrown) {
            OutOfMemory.rethrowFrom(thrown);
            SQLException failure = database.translate(thrown);
            boolean cancelled = cancellation.isCancelled() && Cancellation.STATE.equals(failure.getSQLState());
            if (!cancelled) {
                admission.breakChain();
                BridgeLog.info("Request failed for " + peer + ": " + BridgeLog.codes(failure));
            }
            if (database.isClosed() && reply.uses(Codes.Extension.STOP_NOTICE)) {
                // The error reaches the client before the socket's end does, and a pool could lend the connection in
                // between.
                reply.sayStopping();
            }
            refuse(new Refusal(
                    cancelled ? Codes.Fault.CANCELLED : Codes.Fault.STATEMENT_FAILED, database.describe(failure)));
            return !database.isClosed();
        } finally {
            requireNonNull(reporting).countBytes();
        }
    }

    private void run(ClientRequest.Run request, Cancellation cancellation) throws IOException, SQLException {
        Reporting report = requireNonNull(reporting);
        TargetActivity.Outcome outcome = TargetActivity.Outcome.FAILED;
        Syntax syntax = database.settings().facts().syntax();
        report.activity.statementBegan();
        held.beforeRequest();
        try (MemoryBudget.Reservation parsed = memory.reservation()) {
            parsed.require("The statement's text", SqlText.parsedSize(request.sql(), syntax));
            new RequestRun(this, request, cancellation).execute();
            outcome = TargetActivity.Outcome.DONE;
        } finally {
            report.statementEnded(
                    request.sql(), syntax, cancellation.isCancelled() ? TargetActivity.Outcome.CANCELLED : outcome);
        }
    }

    private void open(Remote source, Cancellation cancellation) throws IOException, SQLException {
        try {
            if (source.kind() == Remote.Kind.CURSOR
                    && HeldValueStore.isHeldHere(source)
                    && held.find(source, Object.class) instanceof SpooledCursor spooled) {
                reply.end(spooled.send(this, cancellation), ResultShape.EXTENDED, status(), true);
            } else if (source.kind() == Remote.Kind.CURSOR) {
                new RequestRun(this, ClientRequest.Run.once("FETCH", List.of(), ResultShape.EXTENDED), cancellation)
                        .readCursor(source);
            } else {
                beginLongReply();
                reply.end(
                        new LargeValueStream(reply, cancellation).send(held.find(source, LargeValue.class)),
                        ResultShape.EXTENDED,
                        status(),
                        true);
            }
        } finally {
            held.free(source);
        }
    }

    private void command(ClientRequest request) throws SQLException {
        if (request instanceof ClientRequest.Upload upload) {
            held.upload(upload.target(), upload.part());
        } else if (request instanceof ClientRequest.Free free) {
            if (free.values().isEmpty()) {
                held.freeAll();
            }
            free.values().forEach(held::free);
        } else if (request instanceof ClientRequest.Begin begin) {
            transactions.begin(begin.options());
        } else if (request instanceof ClientRequest.Configure configure) {
            transactions.configure(configure.options());
        } else if (request == ClientRequest.Simple.COMMIT) {
            transactions.commit();
        } else if (request == ClientRequest.Simple.ROLLBACK) {
            transactions.rollback();
        } else if (request == ClientRequest.Simple.RESUME_AUTO_COMMIT) {
            transactions.resumeAutoCommit();
        } else if (request == ClientRequest.Simple.RESET_LOCK_WAIT) {
            database.settings().resetLockWait();
        } else if (!database.answers()) {
            database.transactions().abandonSession();
            throw new SQLException("The bridge has lost its connection to the database", "08006");
        }
    }

    /** Ends the current reply with an error. */
    public void refuse(Refusal refusal) throws IOException {
        reply.error(refusal, status());
    }

    /** A session that cannot tell its state is given up, since whatever followed would rest on a guess. */
    SessionStatus status() {
        TransactionState state = TransactionState.FAILED;
        SessionFacts facts = database.settings().facts();
        try {
            if (!database.isClosed()) {
                state = transactions.state();
                facts = transactions.facts();
            }
        } catch (SQLException unknown) {
            BridgeLog.warn("The state of the session of " + peer + " is unknown: " + BridgeLog.codes(unknown));
            database.transactions().abandonSession();
        }
        hasWorkInHand = state.isOpen() || held.hasUploads();
        if (reporting != null) {
            reporting.activity.setInTransaction(state.isOpen());
        }
        return new SessionStatus(state, facts);
    }

    /** Whether the last reply left a transaction open, or a large object uploaded for a statement. Any thread may call it. */
    public boolean hasWorkInHand() {
        return hasWorkInHand;
    }

    /** Looks, without a query, whether the database has ended the session while it was idle. */
    public boolean hasEnded() {
        return database.hasEnded();
    }

    @Override
    public void close() {
        try {
            leaveMemory.run();
            statements.release();
            held.freeAll();
            database.close();
        } catch (SQLException failure) {
            BridgeLog.warn("A database connection did not close cleanly: " + BridgeLog.codes(failure));
        } finally {
            if (reporting != null) {
                reporting.close();
            }
        }
    }
}
