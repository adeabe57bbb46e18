package io.sluice.oconnector;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.IsolationLevel;
import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.config.SqlDialect;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Codes.Extension;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.row.HeaderColumns;
import io.sluice.oconnector.row.RowLayout;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.protocol.Errors;
import io.sluice.protocol.HeldValues;
import io.sluice.protocol.LockWaits;
import io.sluice.protocol.Pipelining;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Retiring;
import io.sluice.protocol.SavepointAction;
import io.sluice.protocol.Savepoints;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.SessionFacts;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionOwner;
import io.sluice.protocol.TransactionReports;
import io.sluice.sql.Syntax;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Inbox;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Wire;
import io.sluice.value.Remote;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The framed dialect. It uses an extension where the server offers it, and only the specification where it does not. */
final class FramedSession extends OConnectorSession
        implements Pipelining, TransactionReports, Savepoints, LockWaits, HeldValues, Retiring {
    final StatusReader status;
    final FramedSender sender;

    private final FramedStatements statements;
    private final RowLayouts layouts;
    private final @Nullable Pipeline pipeline;

    private final @Nullable String advice;

    private volatile boolean retiring;
    private boolean mayHoldValues;

    /** Options that the database has taken before, so that it will not refuse them. */
    private TransactionOptions provenOptions = TransactionOptions.NONE;

    FramedSession(Wire wire, Server server, SluiceConfiguration configuration) {
        super(wire, server);
        SessionStatus first = server.status();

        advice = DialectAdvice.of(configuration, server);
        statements = new FramedStatements(this);
        layouts = new RowLayouts(
                new HeaderColumns(
                        first == null ? ZoneOffset.UTC : first.facts().zone(),
                        configuration.get(Settings.NATIVE_TYPES)),
                server);
        status = new StatusReader(first == null ? null : first.facts(), layouts);
        sender = new FramedSender(wire, server, status, advice);
        // Rows that are mostly null take some thirty times their bytes here, so a shorter reply cannot fill the buffer.
        int longReply = configuration.get(Settings.MAX_BUFFER_SIZE) / 64;
        pipeline = first != null && server.offers(Extension.PIPELINING) && configuration.get(Settings.PIPELINING)
                ? new Pipeline(this, longReply)
                : null;
        int extensions = server.capabilities() & Extension.ON_REQUEST & ~(pipeline == null ? Extension.PIPELINING : 0);
        if (server.offers(Extension.COMPACT)) {
            wire.compressRequestsSingly();
        }
        if (server.offers(Extension.STOP_NOTICE)) {
            wire.readOutOfTurn(this::readStopNotice);
        }
        // It has no reply, so it costs no trip.
        if (extensions != 0) {
            wire.send(FieldWriter.frame(
                    Codes.Command.USE_EXTENSIONS,
                    out -> IntStream.of(extensions, largestRow(), longReply).forEach(out::writeVarint)));
        }
    }

    private boolean readStopNotice(Inbox inbox) {
        boolean found = Frames.code(inbox) == Codes.Response.STOPPING;
        if (found && Frames.next(inbox) != null) {
            retiring = true;
            // The bridge would take the connection for idle, and close it.
            if (status.hasDeferredBegin()) {
                ping().onErrorComplete().subscribe();
            }
        }
        return found;
    }

    @Override
    public boolean isRetiring() {
        return retiring;
    }

    @Override
    <T> Mono<T> call(ByteWriter request, ReplyReader<T> reader) {
        return sender.call(request, reader);
    }

    @Override
    public <T> @Nullable T ability(Class<T> type) {
        boolean isLacking = (type == Pipelining.class && pipeline == null)
                || (type == TransactionReports.class && !status.isReported())
                || (type == Savepoints.class && server.dialect() == SqlDialect.DUCKDB)
                || (type == LockWaits.class && !server.offers(Extension.TRANSACTION_OPTIONS))
                || (type == HeldValues.class && !server.offers(Extension.TYPED_VALUES));
        return isLacking ? null : super.ability(type);
    }

    @Override
    public Mono<Void> execute(List<Request> requests, ResultSink sink) {
        return pipeline == null
                ? super.execute(requests, sink)
                : Sequencing.untilCalledBack(done -> send(requests, sink, done));
    }

    @Override
    public void send(List<Request> requests, ResultSink sink, Consumer<@Nullable Throwable> whenDone) {
        requireNonNull(pipeline)
                .submit(
                        requests.size() == 1
                                ? encodeChecked(requests.get(0), sink)
                                : requests.stream()
                                        .flatMap(request -> encodeChecked(request, sink).stream())
                                        .toList(),
                        whenDone);
    }

    @Override
    public boolean allowsBehind(List<Request> sent) {
        return true;
    }

    @Override
    public boolean acceptsAhead(List<Request> requests) {
        return pipeline != null && pipeline.hasRoom();
    }

    @Override
    public boolean withdraw(ResultSink sink) {
        return requireNonNull(pipeline).withdraw(sink);
    }

    @Override
    public void cancelStatement() {
        if (pipeline == null) {
            super.cancelStatement();
        } else {
            pipeline.cancelStatement();
        }
    }

    @Override
    public void cancelRows() {
        if (pipeline == null) {
            super.cancelRows();
        } else {
            pipeline.cancelRows();
        }
    }

    /** A transaction with its own isolation level is begun by a separate request, so that the connection reports that level at once. */
    @Override
    public boolean canDeferBegin(TransactionOptions options) {
        return pipeline != null
                && !retiring
                && options.isolation() == null
                && (options.isPlain() || options.equals(provenOptions));
    }

    /** A row is held as bytes and then as values, so it must leave room on the heap. Beyond it, large values stay at the server. */
    private int largestRow() {
        return (int) Math.min(wire.maxMessageSize(), Runtime.getRuntime().maxMemory() / 3);
    }

    @Override
    public Syntax syntax() {
        SessionFacts facts = status.facts();
        return facts == null ? super.syntax() : facts.syntax();
    }

    @Override
    public @Nullable IsolationLevel reportedIsolation() {
        SessionFacts facts = status.facts();
        return facts == null ? null : facts.isolation();
    }

    @Override
    public void reportTo(TransactionOwner owner) {
        status.reportTo(owner);
        owner.report(requireNonNull(server.status()).transaction());
    }

    @Override
    public boolean honours(Setting<?> option) {
        return server.offers(option.equals(Settings.FETCH_SIZE) ? Extension.FETCH_SIZE : Extension.SESSION_OPTIONS)
                && !server.ignoredOptions().contains(option.name());
    }

    RowLayout layoutOf(FieldReader header) {
        return layouts.of(header);
    }

    @Override
    List<Call> encode(Request request, ResultSink sink) {
        return statements.encode(request, sink);
    }

    @Override
    public Mono<Void> begin(TransactionOptions options) {
        if (server.fit(options).equals(TransactionOptions.NONE)) {
            return sender.command(FieldWriter.frame(Codes.Command.BEGIN));
        }
        if (server.offers(Extension.TRANSACTION_OPTIONS)) {
            return sender.command(Codes.Command.BEGIN, options).doOnSuccess(begun -> provenOptions = options);
        }
        if (options.lockWaitTimeout() != null) {
            throw LockWaits.lackedBy("This server");
        }
        StringJoiner sql = new StringJoiner(", ", "SET TRANSACTION ", "");
        String level = options.isolation() == null ? null : sqlOf(options.isolation());
        // Oracle takes only one of the two, and its read-only transactions are serializable.
        if (level != null && !(options.readOnly() && server.isOracle())) {
            sql.add("ISOLATION LEVEL " + level);
        }
        if (options.readOnly()) {
            sql.add("READ ONLY");
        }
        return begin(TransactionOptions.NONE)
                .then(run(sql.toString())
                        .onErrorResume(refused -> rollback().onErrorComplete().then(Mono.error(refused))));
    }

    @Override
    public Mono<Void> commit() {
        return sender.command(FieldWriter.frame(Codes.Command.COMMIT));
    }

    @Override
    public Mono<Void> rollback() {
        return sender.command(FieldWriter.frame(Codes.Command.ROLLBACK));
    }

    @Override
    public Mono<Void> resumeAutoCommit() {
        return sender.command(FieldWriter.frame(Codes.Command.RESUME_AUTO_COMMIT));
    }

    @Override
    public Mono<Void> savepoint(SavepointAction action, String name) {
        String sql = action.sql(name, syntax());
        // Oracle keeps savepoints until the transaction ends, and R2DBC asks for nothing to be done in that case.
        return action == SavepointAction.RELEASE && server.isOracle() ? Mono.empty() : run(sql);
    }

    @Override
    public Mono<Void> setIsolation(IsolationLevel level) {
        return server.offers(Extension.TRANSACTION_OPTIONS)
                ? sender.command(Codes.Command.CONFIGURE, TransactionOptions.NONE.with(level))
                : super.setIsolation(level);
    }

    @Override
    public Mono<Void> setLockWaitTimeout(Duration timeout) {
        return sender.command(Codes.Command.CONFIGURE, TransactionOptions.NONE.withLockWait(timeout));
    }

    @Override
    public Mono<Void> resetLockWaitTimeout() {
        if (!status.isReported()) {
            throw Errors.unsupported("This server", "way back to its own lock wait timeout");
        }
        return sender.command(FieldWriter.frame(Codes.Command.RESET_LOCK_WAIT));
    }

    @Override
    public Mono<Void> upload(Remote target, byte[] part) {
        noteHeldValue();
        return sender.command(FieldWriter.frame(Codes.Command.UPLOAD, out -> {
            TypedValues.writeRemote(out, target);
            out.writeBytes(part);
        }));
    }

    @Override
    public Mono<Void> free(List<Remote> values) {
        return sender.command(FieldWriter.frame(
                Codes.Command.FREE, out -> values.forEach(value -> TypedValues.writeRemote(out, value))));
    }

    @Override
    public boolean mayHoldValues() {
        return mayHoldValues;
    }

    @Override
    public Mono<Void> freeAll() {
        mayHoldValues = false;
        return free(List.of());
    }

    /** Says that a reply may have named a value that stays at the server. */
    void noteHeldValue() {
        mayHoldValues = true;
    }

    @Override
    public @Nullable String advice() {
        return advice;
    }

    @Override
    public Mono<Void> ping() {
        return server.offers(Extension.PING) ? sender.command(FieldWriter.frame(Codes.Command.PING)) : super.ping();
    }
}
