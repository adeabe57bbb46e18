package io.sluice.oconnector;

import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.sluice.config.SqlDialect;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.OptionsCodec;
import io.sluice.protocol.DroppedResults;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Interruptible;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.Session;
import io.sluice.protocol.row.RunBuilder;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Wire;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** What the two dialects share: one request at a time, a cancel for it, and plain SQL for whatever has no message. */
abstract class OConnectorSession implements Session, Interruptible {
    final Wire wire;
    final Server server;
    private final RunBuilder run = new RunBuilder();
    private @Nullable QueryReply running;

    /** An encoded request and the reader of its reply. */
    record Call(ByteWriter request, QueryReply reply) {}

    OConnectorSession(Wire wire, Server server) {
        this.wire = wire;
        this.server = server;
    }

    /** Encodes the whole statement, so that a bad value in any binding set fails it before anything is sent. */
    abstract List<Call> encode(Request request, ResultSink sink);

    @Override
    public Mono<Void> execute(List<Request> requests, ResultSink sink) {
        return Sequencing.inOrder(
                requests,
                sink,
                request -> Sequencing.inOrder(
                        encodeChecked(request, sink), sink, call -> send(call).then()));
    }

    final List<Call> encodeChecked(Request request, ResultSink sink) {
        List<Call> calls = encode(
                server.offers(Codes.Extension.GENERATED_KEYS) ? request : request.withoutNeedlessKeys(true), sink);
        calls.forEach(call -> wire.checkSize(call.request()));
        return calls;
    }

    Mono<Boolean> send(Call call) {
        running = call.reply();
        return call(call.request(), call.reply()).doOnTerminate(() -> running = null);
    }

    <T> Mono<T> call(ByteWriter request, ReplyReader<T> reader) {
        return wire.call(request, reader);
    }

    final Mono<Void> run(String sql) {
        return Mono.defer(() -> execute(List.of(Request.of(ParsedSql.parse(sql, syntax()))), DroppedResults.SINK));
    }

    final RunBuilder runBuilder() {
        return run;
    }

    @Override
    public void cancelStatement() {
        if (running != null) {
            running.cancel(wire, true);
        }
    }

    @Override
    public void cancelRows() {
        if (running != null) {
            running.cancel(wire, false);
        }
    }

    @Override
    public final Wire wire() {
        return wire;
    }

    @Override
    public Syntax syntax() {
        return server.syntax();
    }

    @Override
    public final ConnectionMetadata metadata() {
        return server.product();
    }

    @Override
    public final IsolationLevel defaultIsolation() {
        return server.isolation();
    }

    @Override
    public final boolean canBind(Class<?> storedType) {
        return Binder.canBind(storedType, server);
    }

    @Override
    public Mono<Void> setIsolation(IsolationLevel level) {
        return run((server.isOracle()
                        ? "ALTER SESSION SET ISOLATION_LEVEL = "
                        : "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL ")
                + sqlOf(level));
    }

    @Override
    public Mono<Void> ping() {
        return run(server.dialect() == SqlDialect.POSTGRESQL ? "SELECT 1" : "SELECT 1 FROM DUAL");
    }

    final String sqlOf(IsolationLevel level) {
        // Only the standard levels have a code, so no other text gets into the statement.
        OptionsCodec.code(level);
        if (server.isOracle()
                && !level.equals(IsolationLevel.READ_COMMITTED)
                && !level.equals(IsolationLevel.SERIALIZABLE)) {
            throw Errors.unsupported("Oracle", "isolation level " + level.asSql());
        }
        return level.asSql();
    }
}
