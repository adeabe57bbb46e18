package io.sluice.r2dbc;

import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import java.util.ArrayList;
import java.util.List;
import reactor.core.publisher.Mono;

/** The statements of one execution: how they are put to the session, and what a failure among them means for the caller. */
record Work(ConnectionContext connection, List<Request> requests) {
    Request first() {
        return requests.get(0);
    }

    String sql() {
        return first().sql().text();
    }

    boolean hasOneBindingSet() {
        return requests.size() == 1 && first().bindings().size() == 1;
    }

    boolean isOneStatement() {
        return hasOneBindingSet() && !first().sql().outline().isCompound();
    }

    boolean onlyReads() {
        return requests.stream().allMatch(connection.session::onlyReads);
    }

    /** Whether they can be sent as they are, with no begin before or between them. */
    boolean needsNoBegin() {
        return !connection.transaction.isManual() || connection.transaction.isUnaffectedBy(requests);
    }

    /** With auto-commit off, any statement but a query or a data change may end the transaction, so the next waits for its reply. */
    Mono<Void> runWithBegins(ResultSink sink) {
        List<List<Request>> stretches = new ArrayList<>();
        boolean continues = false;
        for (Request request : requests) {
            boolean splits = request.sql().hasTransactionEnd() || request.sql().mentions("AUTOCOMMIT");
            for (Request step : splits ? request.singly() : List.of(request)) {
                if (!continues) {
                    stretches.add(new ArrayList<>());
                }
                stretches.get(stretches.size() - 1).add(step);
                continues = step.sql().outline().isOrdinary();
            }
        }
        return Sequencing.inOrder(
                stretches,
                sink,
                stretch -> connection
                        .transaction
                        .beginIfManual()
                        .then(Mono.defer(
                                () -> sink.mayStartMore() ? connection.session.execute(stretch, sink) : Mono.empty())));
    }

    /** A transaction dies with its connection, so a lost connection leaves in doubt only what could have committed. */
    Throwable explain(Throwable failure, TransactionState before) {
        if (!StatementErrors.isLostConnection(failure) || onlyReads()) {
            return failure;
        }
        if (isOneStatement() && first().sql().outline().control() == Outline.Control.COMMIT) {
            return StatementErrors.unknownCommit(failure);
        }
        boolean isUndone = (before.isOpen() || connection.transaction.isManual())
                && requests.stream().allMatch(request -> request.sql().outline().isOrdinary());
        return isUndone ? failure : StatementErrors.unknownAfter(failure, sql());
    }
}
