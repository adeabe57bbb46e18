package io.sluice.nuodb;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcRollbackException;
import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Interruptible;
import io.sluice.protocol.LockWaits;
import io.sluice.protocol.Product;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.SavepointAction;
import io.sluice.protocol.Savepoints;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.ServerTimeouts;
import io.sluice.protocol.Session;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.TransactionOwner;
import io.sluice.protocol.TransactionReports;
import io.sluice.protocol.TransactionState;
import io.sluice.sql.Outline;
import io.sluice.sql.Syntax;
import io.sluice.transport.Wire;
import io.sluice.value.Conversions;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A connection to a transaction engine. A transaction is auto-commit switched off, and its options are settings that are put back afterwards. */
final class NuoDbSession implements Session, Interruptible, ServerTimeouts, TransactionReports, Savepoints {
    private static final int CONSISTENT_READ = 7;
    private static final Map<IsolationLevel, Integer> LEVELS = Map.of(
            IsolationLevel.READ_COMMITTED,
            2,
            IsolationLevel.REPEATABLE_READ,
            CONSISTENT_READ,
            IsolationLevel.SERIALIZABLE,
            8);
    private static final long VERSION_ITEM = 2;
    private static final long ISOLATION_ITEM = 5;

    private final NuoDbChannel channel;
    private final Killer killer;
    private final Handles handles;
    private final Commits commits;
    private final Product product;
    private final Map<String, Long> savepoints = new HashMap<>();
    private @Nullable TransactionOwner owner;

    /** The options that {@link #begin} has applied, which are to be put back. */
    private @Nullable TransactionOptions open;

    /** What SQL has done to the transaction. No reply tells it, so it follows from the statements that have succeeded. */
    private boolean begunBySql;

    private boolean autoCommitOffBySql;
    private boolean rolledBackByServer;
    private boolean isKillHarmless;
    private long defaultLevel;
    private long level;

    private NuoDbSession(Login.Opened opened, Killer killer, int cacheSize, Map<Long, Object> facts) {
        this.channel = opened.channel();
        this.killer = killer;
        this.handles = new Handles(channel, cacheSize);
        this.commits = Commits.of(opened.database());
        this.product = new Product(
                NuoDbProtocol.NAME, facts.getOrDefault(VERSION_ITEM, "unknown").toString());
        this.defaultLevel = facts.get(ISOLATION_ITEM) instanceof Long given ? given : CONSISTENT_READ;
        this.level = defaultLevel;
    }

    static Mono<Session> start(Login.Opened opened, Killer killer, int cacheSize) {
        NuoDbChannel channel = opened.channel();
        channel.wire.run(() -> channel.send(Message.SET_AUTO_COMMIT.with(1)));
        return channel.call(Message.GET_DATABASE_METADATA.with(), null, in -> {
                    Map<Long, Object> facts = new HashMap<>();
                    for (long item = in.number(); item != 0; item = in.number()) {
                        facts.put(item, requireNonNullElse(in.field(), "unknown"));
                    }
                    return facts;
                })
                .onErrorReturn(refused -> channel.wire.failure() == null, Map.of())
                .map(facts -> new NuoDbSession(opened, killer, cacheSize, facts));
    }

    @Override
    public Wire wire() {
        return channel.wire;
    }

    @Override
    public Syntax syntax() {
        return NuoDbProtocol.SYNTAX;
    }

    @Override
    public ConnectionMetadata metadata() {
        return product;
    }

    @Override
    public IsolationLevel defaultIsolation() {
        return LEVELS.keySet().stream()
                .filter(known -> codeOf(known) == defaultLevel)
                .findFirst()
                .orElse(IsolationLevel.READ_COMMITTED);
    }

    @Override
    public boolean canBind(Class<?> storedType) {
        return FieldWriter.TYPES.contains(storedType);
    }

    @Override
    public <T> @Nullable T ability(Class<T> type) {
        return type == Interruptible.class && channel.version < Version.CONNECTION_ID
                ? null
                : Session.super.ability(type);
    }

    @Override
    public Mono<Void> execute(List<Request> requests, ResultSink sink) {
        return Sequencing.inOrder(requests, sink, request -> execute(request, sink));
    }

    private Mono<Void> execute(Request request, ResultSink sink) {
        Outline outline = request.sql().outline();
        if (rolledBackByServer && outline.control() != Outline.Control.ROLLBACK) {
            throw new R2dbcRollbackException(
                    "The statement was not run: the database has rolled the transaction back. Roll back, and start it again",
                    "40000");
        }
        isKillHarmless = state() == TransactionState.IDLE
                && outline.kind() == Outline.Kind.QUERY
                && !outline.isCompound()
                && request.bindings().size() == 1;
        return killer.watch(new StatementRun(channel, handles, commits, request, sink, this::follow)
                .start()
                .doOnError(failure -> {
                    rolledBackByServer |= state().isOpen() && ServerErrors.endsTransaction(failure);
                    if (ServerErrors.isKilled(failure)) {
                        sink.cancelConfirmed(false);
                    }
                })
                .doOnTerminate(this::report));
    }

    private Mono<Void> follow(Outline statement) {
        if (statement.verb().equals("AUTOCOMMIT")
                || (statement.verb().equals("SET")
                        && statement
                                .statements()
                                .get(0)
                                .toUpperCase(Locale.ROOT)
                                .contains("AUTOCOMMIT"))) {
            return channel.call(
                            Message.GET_AUTO_COMMIT.with(),
                            null,
                            in -> !Conversions.convert(requireNonNullElse(in.value(), true), Boolean.class))
                    .doOnNext(isOff -> autoCommitOffBySql = isOff && open == null)
                    .then();
        }
        begunBySql = !statement.endsTransaction()
                && (begunBySql || autoCommitOffBySql || statement.control() == Outline.Control.BEGIN);
        rolledBackByServer &= statement.control() != Outline.Control.ROLLBACK;
        return Mono.empty();
    }

    @Override
    public void reportTo(TransactionOwner given) {
        owner = given;
        report();
    }

    private void report() {
        requireNonNull(owner).report(state());
    }

    private TransactionState state() {
        return open != null || begunBySql
                ? rolledBackByServer ? TransactionState.FAILED : TransactionState.OPEN
                : autoCommitOffBySql ? TransactionState.MANUAL : TransactionState.IDLE;
    }

    @Override
    public Mono<Void> resumeAutoCommit() {
        autoCommitOffBySql = false;
        channel.send(Message.SET_AUTO_COMMIT.with(1));
        report();
        return Mono.empty();
    }

    @Override
    public void cancelStatement() {
        killer.stop(Killer.STATEMENT_PATIENCE);
    }

    @Override
    public void cancelRows() {
        if (isKillHarmless) {
            killer.stop(Killer.ROWS_PATIENCE);
        }
    }

    @Override
    public void setStatementTimeout(Duration timeout) {
        handles.setTimeout(timeout);
    }

    @Override
    public Mono<Void> begin(TransactionOptions options) {
        if (options.lockWaitTimeout() != null) {
            throw LockWaits.lackedBy(NuoDbProtocol.NAME);
        }
        return useLevel(options.isolation() == null ? defaultLevel : codeOf(options.isolation()))
                .doOnSuccess(done -> {
                    if (options.readOnly()) {
                        channel.send(Message.SET_READ_ONLY.with(1));
                    }
                    channel.send(Message.SET_AUTO_COMMIT.with(0));
                    open = options;
                    report();
                });
    }

    @Override
    public Mono<Void> commit() {
        if (rolledBackByServer) {
            return Mono.error(new R2dbcRollbackException(
                    "The transaction was rolled back, not committed: an earlier deadlock or failed lock had ended it",
                    "40000"));
        }
        return channel.call(Message.COMMIT.with(), null, in -> {
                    commits.read(in);
                    return true;
                })
                .then(Mono.defer(this::restoreDefaults));
    }

    @Override
    public Mono<Void> rollback() {
        return channel.call(Message.ROLLBACK.with()).then(Mono.defer(this::restoreDefaults));
    }

    /** The transaction's outcome stands whatever happens here, so a failure closes the connection rather than be reported. */
    private Mono<Void> restoreDefaults() {
        channel.send(Message.SET_AUTO_COMMIT.with(autoCommitOffBySql ? 0 : 1));
        begunBySql = false;
        if (open != null && open.readOnly()) {
            channel.send(Message.SET_READ_ONLY.with(0));
        }
        open = null;
        rolledBackByServer = false;
        savepoints.clear();
        report();
        return useLevel(defaultLevel)
                .doOnError(
                        failure -> channel.wire.close(Wire.lost("The isolation level could not be put back", failure)))
                .onErrorComplete();
    }

    @Override
    public Mono<Void> savepoint(SavepointAction action, String name) {
        if (action == SavepointAction.CREATE) {
            return channel.call(Message.SET_SAVEPOINT.with(), null, FieldReader::number)
                    .doOnNext(id -> savepoints.put(name, id))
                    .then();
        }
        Long id = action == SavepointAction.RELEASE ? savepoints.remove(name) : savepoints.get(name);
        if (id == null) {
            throw new IllegalStateException("There is no savepoint " + name);
        }
        return channel.call(
                (action == SavepointAction.RELEASE ? Message.RELEASE_SAVEPOINT : Message.ROLLBACK_TO_SAVEPOINT)
                        .with(id));
    }

    @Override
    public Mono<Void> setIsolation(IsolationLevel wanted) {
        int code = codeOf(wanted);
        return (open == null ? useLevel(code) : Mono.<Void>empty()).doOnSuccess(done -> defaultLevel = code);
    }

    private Mono<Void> useLevel(long code) {
        return code == level
                ? Mono.empty()
                : channel.call(Message.SET_ISOLATION.with(code)).doOnSuccess(done -> level = code);
    }

    private static int codeOf(IsolationLevel wanted) {
        Integer code = LEVELS.get(wanted);
        if (code == null) {
            throw Errors.unsupported(NuoDbProtocol.NAME, "isolation level " + wanted.asSql());
        }
        return code;
    }

    @Override
    public Mono<Void> ping() {
        return channel.call(Message.PING.with());
    }

    @Override
    public Mono<Void> logout(boolean inTransaction) {
        handles.trimTo(0);
        return channel.call(Message.CLOSE_CONNECTION.with());
    }

    @Override
    public boolean honours(Setting<?> option) {
        return Set.of(
                        Settings.SCHEMA,
                        Settings.TIME_ZONE,
                        Settings.APPLICATION_NAME,
                        Settings.FETCH_SIZE,
                        Settings.OPTIONS)
                .contains(option);
    }
}
