package io.sluice.oconnector;

import io.r2dbc.spi.R2dbcException;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.OracleCodes;
import io.sluice.protocol.ResultSink;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Wire;
import java.util.List;

/** Reads the reply to one statement, in either dialect. Once the server has been asked to stop, a cancelled ending is a normal one. It gives false for a request that the server has not run, or of which that is in doubt. */
abstract class QueryReply implements ReplyReader<Boolean> {
    final ResultSink sink;
    final String sql;
    final List<String> keyColumns;
    boolean cancelSent;
    boolean isWhollyCancelled;

    /** The bytes of the reply so far that the bridge counts too, when it decides whether the reply is a long one. */
    long bytesRead;

    /** The number of its request on a connection that pipelines, or else -1. */
    int number = -1;

    QueryReply(ResultSink sink, String sql, List<String> keyColumns) {
        this.sink = sink;
        this.sql = sql;
        this.keyColumns = keyColumns;
    }

    /** The message that stops the whole statement, or only its open result. */
    abstract ByteWriter cancelMessage(boolean wholeStatement);

    final void cancel(Wire wire, boolean wholeStatement) {
        ByteWriter message = cancelMessage(wholeStatement);
        if (!cancelSent || (wholeStatement && hasSeveralResults())) {
            wire.send(message);
        }
        cancelSent = true;
        isWhollyCancelled |= wholeStatement;
    }

    boolean hasSeveralResults() {
        return false;
    }

    /** Ends the reply with the server's error, unless that only confirms our cancel. */
    final Boolean refuse(int fault, R2dbcException error) {
        if (!cancelSent || (fault != Codes.Fault.CANCELLED && error.getErrorCode() != OracleCodes.CANCELLED)) {
            throw error;
        }
        endAsCancelled();
        return true;
    }

    final void endAsCancelled() {
        sink.cancelConfirmed(false);
        sink.endResult();
    }
}
