package io.sluice.oconnector;

import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcException;
import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.config.SqlDialect;
import io.sluice.oconnector.codec.Codes;
import io.sluice.oconnector.codec.Codes.Extension;
import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.FieldReader;
import io.sluice.oconnector.codec.FieldWriter;
import io.sluice.oconnector.codec.HeaderColumns;
import io.sluice.oconnector.codec.OptionsCodec;
import io.sluice.oconnector.codec.RowLayout;
import io.sluice.oconnector.codec.SessionStatus;
import io.sluice.oconnector.codec.TypedValues;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.SavepointAction;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.Syntax;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Wire;
import io.sluice.value.Remote;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The framed dialect. It uses an extension where the server offers it, and only the specification where it does not. */
final class FramedSession extends OConnectorSession {
    /** A long batch goes in requests of about this size. */
    private static final int BATCH_BYTES = 256 << 10;

    private static final int KEPT_LAYOUTS = 32;
    private static final int LONGEST_KEPT_HEADER = 4096;

    private final Map<ByteBuffer, RowLayout> layouts = new HashMap<>();

    private final boolean nativeTypes;
    private final @Nullable String advice;
    private volatile @Nullable SessionStatus status;
    private int extensionsToAskFor;
    private boolean mayHoldValues;

    FramedSession(Wire wire, Server server, boolean nativeTypes, @Nullable String advice) {
        super(wire, server);
        this.nativeTypes = nativeTypes;
        this.advice = advice;
        status = server.status();
        extensionsToAskFor = server.capabilities() & Extension.ON_REQUEST;
    }

    /** The choice of extensions has no reply, and travels with the first request. */
    @Override
    <T> Mono<T> call(ByteWriter request, ReplyReader<T> reader) {
        return wire.call(
                () -> {
                    if (extensionsToAskFor == 0) {
                        return request;
                    }
                    FieldWriter both = FieldWriter.frame(Codes.Command.USE_EXTENSIONS, out -> {
                        out.writeVarint(extensionsToAskFor);
                        if (server.offers(Extension.TYPED_VALUES)) {
                            out.writeVarint(largestRow());
                        }
                    });
                    both.writeBytes(request);
                    extensionsToAskFor = 0;
                    return both;
                },
                reader);
    }

    /** A row is held as bytes and then as values, so it must leave room on the heap. Beyond it, large values stay at the server. */
    private int largestRow() {
        return (int) Math.min(wire.maxMessageSize(), Runtime.getRuntime().maxMemory() / 3);
    }

    /** Takes the status from the end of a reply's last message. */
    void readStatus(FieldReader payload) {
        SessionStatus previous = status;
        if (previous != null) {
            follow(previous, SessionStatus.read(payload, previous));
        }
    }

    /** Takes the facts that a statement in the middle of a script has changed. */
    void readFacts(FieldReader payload) {
        SessionStatus previous = status;
        if (previous != null) {
            follow(
                    previous,
                    new SessionStatus(
                            previous.transaction(),
                            SessionStatus.read(payload, previous).facts()));
        }
    }

    private void follow(SessionStatus previous, SessionStatus next) {
        if (!Objects.equals(next.facts().zone(), previous.facts().zone())) {
            layouts.clear();
        }
        status = next;
    }

    @Override
    public Syntax syntax() {
        SessionStatus known = status;
        return known == null ? super.syntax() : known.facts().syntax();
    }

    @Override
    public @Nullable IsolationLevel reportedIsolation() {
        SessionStatus known = status;
        return known == null ? null : known.facts().isolation();
    }

    @Override
    public @Nullable TransactionState reportedState() {
        SessionStatus known = status;
        return known == null ? null : known.transaction();
    }

    @Override
    public boolean honours(Setting<?> option) {
        return server.offers(option.equals(Settings.FETCH_SIZE) ? Extension.FETCH_SIZE : Extension.SESSION_OPTIONS)
                && !server.ignoredOptions().contains(option.name());
    }

    /** Repeated statements have the same header, and parsing it costs more than a short result's rows. */
    RowLayout layoutOf(FieldReader header) {
        RowLayout layout = layouts.get(ByteBuffer.wrap(header.bytes(), header.position(), header.remaining()));
        if (layout == null) {
            byte[] bytes = header.readBytes(header.remaining());
            SessionStatus known = status;
            layout = new RowLayout(
                    server.offers(Extension.TYPED_VALUES)
                            ? ColumnHeader.readAllWithNative(new FieldReader(bytes))
                            : ColumnHeader.readAll(new FieldReader(bytes)),
                    new HeaderColumns(
                            known == null ? ZoneOffset.UTC : known.facts().zone(), nativeTypes));
            if (layouts.size() == KEPT_LAYOUTS) {
                layouts.clear();
            }
            if (bytes.length <= LONGEST_KEPT_HEADER) {
                layouts.put(ByteBuffer.wrap(bytes), layout);
            }
        }
        return layout;
    }

    @Override
    List<Call> encode(Request request, ResultSink sink) {
        Remote source = request.source();
        if (source != null) {
            return List.of(new Call(
                    FieldWriter.frame(Codes.Command.OPEN, out -> TypedValues.writeRemote(out, source)),
                    new FramedReply(this, sink, request, List.of(), true)));
        }
        String sql = request.sql().render(slot -> ":" + request.sql().names().get(slot), "?");
        Outline outline = request.sql().outline();
        List<String> keys = request.generatedColumns();
        boolean plainQuery = outline.kind() == Outline.Kind.QUERY && !outline.isCompound();
        boolean extended = (!plainQuery || sendsFetchSize(request))
                && server.offers(Extension.SEVERAL_RESULTS | (keys == null ? 0 : Extension.GENERATED_KEYS));
        boolean batched = outline.kind() == Outline.Kind.UPDATE && keys == null && server.offers(Extension.BATCHES);
        List<Call> calls = new ArrayList<>(1);
        Iterator<List<Argument>> sets = request.bindings().iterator();
        while (sets.hasNext()) {
            if (extended) {
                calls.add(new Call(
                        execute(sql, request, sets, batched), new FramedReply(this, sink, request, List.of(), true)));
            } else {
                Query plain = new Query(sql, Binder.bind(request, sets.next(), server), List.of());
                Query query = keys == null || plainQuery ? plain : plain.returning(keys);
                calls.add(new Call(query(query), new FramedReply(this, sink, request, query.keyColumns(), false)));
            }
        }
        return calls;
    }

    private boolean sendsFetchSize(Request request) {
        return request.fetchSize() > 0 && server.offers(Extension.FETCH_SIZE);
    }

    private FieldWriter query(Query query) {
        return FieldWriter.frame(Codes.Command.QUERY, out -> {
            writeSql(out, query.sql());
            server.parameters().write(out, query.parameters(), false);
        });
    }

    private FieldWriter execute(String sql, Request request, Iterator<List<Argument>> sets, boolean batched) {
        List<String> keys = request.generatedColumns();
        int batchBytes = Math.min(BATCH_BYTES, wire.maxMessageSize() / 2);
        return FieldWriter.frame(Codes.Command.EXECUTE, out -> {
            out.writeByte((keys == null ? 0 : Extension.WANTS_KEYS)
                    | (sendsFetchSize(request) ? Extension.HAS_FETCH_SIZE : 0));
            writeSql(out, sql);
            if (keys != null) {
                out.writeVarint(keys.size());
                keys.forEach(out::writeString);
            }
            if (sendsFetchSize(request)) {
                out.writeVarint(request.fetchSize());
            }
            do {
                server.parameters().write(out, Binder.bind(request, sets.next(), server), false);
            } while (batched && sets.hasNext() && out.size() < batchBytes);
        });
    }

    private static void writeSql(FieldWriter out, String sql) {
        byte[] text = ByteWriter.utf8(sql);
        out.writeBigEndian(text.length, 4);
        out.writeBytes(text);
    }

    @Override
    public Mono<Void> begin(TransactionOptions options) {
        if (options.equals(TransactionOptions.NONE)) {
            return command(FieldWriter.frame(Codes.Command.BEGIN));
        }
        if (server.offers(Extension.TRANSACTION_OPTIONS)) {
            return command(Codes.Command.BEGIN, options);
        }
        if (options.lockWaitTimeout() != null) {
            throw noLockTimeout();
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
        return command(FieldWriter.frame(Codes.Command.COMMIT));
    }

    @Override
    public Mono<Void> rollback() {
        return command(FieldWriter.frame(Codes.Command.ROLLBACK));
    }

    @Override
    public Mono<Void> resumeAutoCommit() {
        return command(FieldWriter.frame(Codes.Command.RESUME_AUTO_COMMIT));
    }

    @Override
    public Mono<Void> savepoint(SavepointAction action, String name) {
        if (server.dialect() == SqlDialect.DUCKDB) {
            throw Errors.unsupported("DuckDB", "savepoints");
        }
        String sql = action.sql(name, syntax());
        // Oracle keeps savepoints until the transaction ends, and R2DBC asks for nothing to be done in that case.
        return action == SavepointAction.RELEASE && server.isOracle() ? Mono.empty() : run(sql);
    }

    @Override
    public Mono<Void> setIsolation(IsolationLevel level) {
        return server.offers(Extension.TRANSACTION_OPTIONS)
                ? command(Codes.Command.CONFIGURE, new TransactionOptions(level, false, null))
                : super.setIsolation(level);
    }

    @Override
    public Mono<Void> setLockWaitTimeout(Duration timeout) {
        return server.offers(Extension.TRANSACTION_OPTIONS)
                ? command(Codes.Command.CONFIGURE, new TransactionOptions(null, false, timeout))
                : super.setLockWaitTimeout(timeout);
    }

    @Override
    public Mono<Void> resetLockWaitTimeout() {
        return status == null
                ? super.resetLockWaitTimeout()
                : command(FieldWriter.frame(Codes.Command.RESET_LOCK_WAIT));
    }

    @Override
    public boolean holdsValues() {
        return server.offers(Extension.TYPED_VALUES);
    }

    @Override
    public Mono<Void> upload(Remote target, byte[] part) {
        noteHeldValue();
        return command(FieldWriter.frame(Codes.Command.UPLOAD, out -> {
            TypedValues.writeRemote(out, target);
            out.writeBytes(part);
        }));
    }

    @Override
    public Mono<Void> free(List<Remote> values) {
        return command(FieldWriter.frame(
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
        mayHoldValues = holdsValues();
    }

    @Override
    public @Nullable String advice() {
        return advice;
    }

    @Override
    public Mono<Void> ping() {
        return server.offers(Extension.PING) ? command(FieldWriter.frame(Codes.Command.PING)) : super.ping();
    }

    private Mono<Void> command(int code, TransactionOptions options) {
        return command(FieldWriter.frame(code, out -> OptionsCodec.write(out, options)));
    }

    private Mono<Void> command(FieldWriter request) {
        return call(request, inbox -> {
                    int code = Frames.code(inbox);
                    if (code != Codes.Response.SUCCESS
                            && code != Codes.Response.TRANSACTION_ACCEPTED
                            && code != Codes.Response.ERROR) {
                        throw Frames.unexpected(code, "in reply to a command");
                    }
                    FieldReader payload = Frames.next(inbox);
                    if (payload == null) {
                        return null;
                    }
                    if (code == Codes.Response.ERROR) {
                        throw readError(payload, null);
                    }
                    if (code == Codes.Response.TRANSACTION_ACCEPTED && status != null) {
                        payload.readString();
                    }
                    readStatus(payload);
                    return payload;
                })
                .then();
    }

    R2dbcException readError(FieldReader payload, @Nullable String sql) {
        R2dbcException error = Frames.error(payload, server.extended(), UnaryOperator.identity(), sql);
        readStatus(payload);
        return advice != null && error instanceof R2dbcBadGrammarException
                ? new R2dbcBadGrammarException(
                        error.getMessage() + "\n" + advice, error.getSqlState(), error.getErrorCode(), sql)
                : error;
    }
}
