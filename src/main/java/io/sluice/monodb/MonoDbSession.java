package io.sluice.monodb;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.sluice.protocol.CommandQueue;
import io.sluice.protocol.Errors;
import io.sluice.protocol.LockWaits;
import io.sluice.protocol.OwnCommandSource;
import io.sluice.protocol.Pipelining;
import io.sluice.protocol.Product;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.Session;
import io.sluice.protocol.TransactionOptions;
import io.sluice.sql.Syntax;
import io.sluice.transport.Wire;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A connection to MonoDB. */
final class MonoDbSession implements Session, Pipelining, OwnCommandSource {
    private static final List<IsolationLevel> LEVELS = List.of(
            IsolationLevel.READ_UNCOMMITTED,
            IsolationLevel.READ_COMMITTED,
            IsolationLevel.REPEATABLE_READ,
            IsolationLevel.SERIALIZABLE);

    private final MonoDbChannel channel;
    private final Product product;
    private final boolean pipelining;
    private final @Nullable String token;
    private IsolationLevel isolation = IsolationLevel.READ_COMMITTED;
    private @Nullable Long transaction;

    MonoDbSession(MonoDbChannel channel, Product product, @Nullable String token, boolean pipelining) {
        this.pipelining = pipelining;
        this.channel = channel;
        this.product = product;
        this.token = token;
    }

    @Override
    public Wire wire() {
        return channel.wire;
    }

    @Override
    public Syntax syntax() {
        return Mql.SYNTAX;
    }

    @Override
    public ConnectionMetadata metadata() {
        return product;
    }

    @Override
    public IsolationLevel defaultIsolation() {
        return isolation;
    }

    @Override
    public boolean canBind(Class<?> storedType) {
        return Tag.forBinding(storedType) != null;
    }

    @Override
    public boolean onlyReads(Request request) {
        return MqlGuard.onlyReads(request.sql().text());
    }

    @Override
    public boolean allowsBehind(List<Request> sent) {
        return pipelining && sent.size() == 1 && sent.get(0).bindings().size() == 1;
    }

    /** What has been sent cannot be taken back, so a write waits for its turn. */
    @Override
    public boolean acceptsAhead(List<Request> requests) {
        return allowsBehind(requests) && onlyReads(requests.get(0));
    }

    @Override
    public Object commands(CommandQueue queue) {
        return new OwnCommands(channel, queue, token);
    }

    @Override
    public void send(List<Request> requests, ResultSink sink, Consumer<@Nullable Throwable> whenDone) {
        execute(requests, sink).subscribe(null, whenDone, () -> whenDone.accept(null));
    }

    @Override
    public Mono<Void> execute(List<Request> requests, ResultSink sink) {
        return Sequencing.inOrder(requests, sink, request -> execute(request, sink));
    }

    /** Each binding set is a Query, since servers do not implement Batch. */
    private Mono<Void> execute(Request request, ResultSink sink) {
        if (request.generatedColumns() != null) {
            throw Errors.unsupported(MonoDbProtocol.NAME, "generated keys; give the id yourself");
        }
        Mql statement = new Mql(request);
        List<Mono<Void>> queries = request.bindings().stream()
                .map(set -> channel.call(
                                Message.QUERY,
                                statement.write(new FieldWriter(), set),
                                request.sql().text(),
                                in -> Replies.deliver(in, sink))
                        .then())
                .toList();
        return Sequencing.inOrder(queries, sink, Function.identity());
    }

    @Override
    public Mono<Void> begin(TransactionOptions options) {
        if (options.lockWaitTimeout() != null) {
            throw LockWaits.lackedBy(MonoDbProtocol.NAME);
        }
        return channel.call(
                        Message.TX_BEGIN,
                        new FieldWriter()
                                .octet(codeOf(requireNonNullElse(options.isolation(), isolation)))
                                .flag(options.readOnly()),
                        null,
                        FieldReader::int64)
                .doOnNext(id -> transaction = id)
                .then();
    }

    @Override
    public Mono<Void> commit() {
        return end(Message.TX_COMMIT);
    }

    @Override
    public Mono<Void> rollback() {
        return end(Message.TX_ROLLBACK);
    }

    /** An id is used once, even if that fails: the server closes the socket on one that has ended. */
    private Mono<Void> end(Message message) {
        Long id = transaction;
        transaction = null;
        return id == null
                ? Mono.error(Wire.lost("The state of the transaction is unknown", null))
                : channel.call(message, new FieldWriter().int64(id));
    }

    @Override
    public Mono<Void> setIsolation(IsolationLevel level) {
        codeOf(level);
        isolation = level;
        return Mono.empty();
    }

    private static int codeOf(IsolationLevel level) {
        if (!LEVELS.contains(level)) {
            throw Errors.unsupported(MonoDbProtocol.NAME, "isolation level " + level.asSql());
        }
        return LEVELS.indexOf(level) + 1;
    }

    @Override
    public Mono<Void> ping() {
        return channel.call(Message.PING, new FieldWriter());
    }

    /** The server rolls nothing back when a client leaves. */
    @Override
    public Mono<Void> logout(boolean inTransaction) {
        return (inTransaction ? rollback() : Mono.empty()).then(channel.call(Message.DISCONNECT, new FieldWriter()));
    }
}
