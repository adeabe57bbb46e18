package io.sluice.fourd;

import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.protocol.DroppedResults;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Positional;
import io.sluice.protocol.Product;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Session;
import io.sluice.protocol.Steps;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.Turns;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import io.sluice.transport.Wire;
import java.util.List;
import java.util.function.UnaryOperator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A connection to 4D. Transactions are SQL, and 4D nests them, so the session counts every START that is sent. */
final class FourDSession implements Session {
    private final Channel channel;
    private final int maxBufferSize;
    private int depth;

    private record Step(Positional statement, Command command) {}

    FourDSession(Channel channel, int maxBufferSize) {
        this.channel = channel;
        this.maxBufferSize = maxBufferSize;
    }

    @Override
    public Wire wire() {
        return channel.wire;
    }

    @Override
    public Syntax syntax() {
        return FourDProtocol.SYNTAX;
    }

    @Override
    public ConnectionMetadata metadata() {
        return new Product(FourDProtocol.NAME, "unknown");
    }

    /** 4D has no levels, and lets others see what a transaction has not committed. */
    @Override
    public IsolationLevel defaultIsolation() {
        return IsolationLevel.READ_UNCOMMITTED;
    }

    @Override
    public boolean canBind(Class<?> storedType) {
        return VkType.forBinding(storedType) != null;
    }

    @Override
    public Object commands(Turns turns) {
        return new OwnCommands(channel, turns, maxBufferSize);
    }

    @Override
    public Mono<Void> execute(Request request, ResultSink sink) {
        if (request.generatedColumns() != null) {
            throw Errors.unsupported(
                    FourDProtocol.NAME, "generated keys; give the key yourself, or select it afterwards");
        }
        List<Positional> statements = Positional.split(request, syntax());
        List<Step> steps = request.bindings().stream()
                .flatMap(set ->
                        statements.stream().map(statement -> new Step(statement, Cursor.execute(statement, set))))
                .toList();
        steps.forEach(step -> channel.wire.checkSize(step.command().encode(0)));
        return Steps.inOrder(
                steps,
                sink,
                step -> new Cursor(channel, request, sink, UnaryOperator.identity()).run(step.command(), () -> {
                    String verb = step.statement().outline().verb();
                    depth = Math.max(
                            0,
                            depth
                                    + (verb.equals("START")
                                            ? 1
                                            : verb.equals("COMMIT") || verb.equals("ROLLBACK") ? -1 : 0));
                    return Mono.empty();
                }));
    }

    private Mono<Void> run(String sql) {
        return Mono.defer(() -> execute(Request.of(ParsedSql.parse(sql, syntax())), DroppedResults.SINK));
    }

    @Override
    public Mono<Void> begin(TransactionOptions options) {
        if (options.readOnly() || options.lockWaitTimeout() != null) {
            throw Errors.unsupported(
                    FourDProtocol.NAME, options.readOnly() ? "read-only transactions" : "lock wait timeout");
        }
        if (depth > 0) {
            throw new IllegalStateException("A START statement has opened a transaction already");
        }
        return (options.isolation() == null ? Mono.empty() : setIsolation(options.isolation()))
                .then(run("START TRANSACTION"));
    }

    @Override
    public Mono<Void> commit() {
        return endAll("COMMIT");
    }

    @Override
    public Mono<Void> rollback() {
        return endAll("ROLLBACK");
    }

    private Mono<Void> endAll(String sql) {
        return Flux.range(0, depth).concatMap(level -> run(sql)).then();
    }

    @Override
    public Mono<Void> setIsolation(IsolationLevel level) {
        if (!level.equals(defaultIsolation())) {
            throw Errors.unsupported(FourDProtocol.NAME, "isolation level " + level.asSql());
        }
        return Mono.empty();
    }

    /** There is no ping. Any answer to a PREPARE shows a live session, unless it says that the session is gone. */
    @Override
    public Mono<Void> ping() {
        return channel.call(new Command("PREPARE-STATEMENT").text("STATEMENT", "SELECT TABLE_NAME FROM _USER_TABLES"))
                .onErrorComplete(failure -> !(failure instanceof R2dbcNonTransientResourceException
                        || failure instanceof R2dbcPermissionDeniedException));
    }

    @Override
    public Mono<Void> logout(boolean inTransaction) {
        return rollback()
                .onErrorComplete()
                .then(channel.call(new Command("LOGOUT")))
                .then(channel.call(new Command("QUIT")));
    }
}
