package io.sluice.fourd;

import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcPermissionDeniedException;
import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.protocol.CommandQueue;
import io.sluice.protocol.DroppedResults;
import io.sluice.protocol.Errors;
import io.sluice.protocol.OwnCommandSource;
import io.sluice.protocol.Positional;
import io.sluice.protocol.Product;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Sequencing;
import io.sluice.protocol.Session;
import io.sluice.protocol.TransactionOptions;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.SqlText;
import io.sluice.sql.Syntax;
import io.sluice.transport.Wire;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import reactor.core.publisher.Mono;

/** A connection to 4D. Transactions are SQL, and 4D nests them and reports no state, so only the session may send those statements. */
final class FourDSession implements Session, OwnCommandSource {
    private static final Set<String> TRANSACTION_VERBS = Set.of("START", "COMMIT", "ROLLBACK");

    private final FourDChannel channel;
    private final int maxBufferSize;
    private final boolean pipelining;
    private boolean inTransaction;

    FourDSession(FourDChannel channel, int maxBufferSize, boolean pipelining) {
        this.pipelining = pipelining;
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
    public Object commands(CommandQueue queue) {
        return new OwnCommands(channel, queue, maxBufferSize);
    }

    @Override
    public Mono<Void> execute(List<Request> requests, ResultSink sink) {
        return Sequencing.inOrder(
                indexes(requests), sink, index -> execute(requests.get(index), sink, index == requests.size() - 1));
    }

    private static List<Integer> indexes(List<?> items) {
        return IntStream.range(0, items.size()).boxed().toList();
    }

    private Mono<Void> execute(Request given, ResultSink sink, boolean isLast) {
        Request request = given.withoutNeedlessKeys(false);
        if (request.generatedColumns() != null) {
            throw Errors.unsupported(
                    FourDProtocol.NAME, "generated keys; give the key yourself, or select it afterwards");
        }
        List<Positional> statements = Positional.split(request);
        for (Positional statement : statements) {
            if (TRANSACTION_VERBS.contains(statement.outline().verb())) {
                throw new IllegalArgumentException(
                        "After the statement " + statement.outline().verb()
                                + " a rollback could silently do nothing; use the connection's transaction methods");
            }
        }
        return run(request, statements, sink, isLast);
    }

    private Mono<Void> run(Request request, List<Positional> statements, ResultSink sink, boolean isLast) {
        List<Command> commands = request.bindings().stream()
                .flatMap(
                        set -> statements.stream().map(statement -> Cursor.execute(statement, set, channel.imageTypes)))
                .toList();
        commands.forEach(command -> channel.wire.checkSize(command.encode(0)));
        return Sequencing.inOrder(indexes(commands), sink, index -> {
            if (!inTransaction && mayChangeSeveralRows(statements.get(index % statements.size()))) {
                return runWhole(request, commands.get(index), sink);
            }
            Cursor cursor = new Cursor(channel, request, sink, UnaryOperator.identity());
            return pipelining && !(isLast && index == commands.size() - 1)
                    ? cursor.runBeforeAnother(commands.get(index))
                    : cursor.run(commands.get(index), Mono::empty);
        });
    }

    private static boolean mayChangeSeveralRows(Positional statement) {
        if (!statement.outline().isDataChange()) {
            return false;
        }
        if (!statement.outline().verb().equals("INSERT")) {
            return true;
        }
        List<String> tokens = SqlText.tokens(statement.sql(), FourDProtocol.SYNTAX);
        int depth = 0;
        for (String token : tokens) {
            depth += token.equals("(") ? 1 : token.equals(")") ? -1 : 0;
            if (depth == 0 && token.equals(",")) {
                return true;
            }
        }
        return tokens.stream().anyMatch(token -> token.matches("(?i)SELECT|INFILE"));
    }

    /** Outside a transaction, 4D keeps the rows that a statement has changed before it fails. So it gets one, and its count waits for the commit. */
    private Mono<Void> runWhole(Request request, Command write, ResultSink sink) {
        AtomicLong changed = new AtomicLong();
        ResultSink counter = new DroppedResults() {
            @Override
            public void updateCount(long count) {
                changed.set(count);
            }
        };
        return begin(TransactionOptions.NONE)
                .then(Mono.defer(() -> new Cursor(channel, request, counter, UnaryOperator.identity())
                        .run(write, Mono::empty)
                        .then(Mono.defer(this::commit))
                        .onErrorResume(failure -> rollback()
                                .doOnError(stuck -> channel.wire.close(
                                        Wire.lost("A rollback failed: " + stuck.getMessage(), stuck)))
                                .onErrorComplete()
                                .then(Mono.error(failure)))))
                .doOnSuccess(committed -> {
                    sink.updateCount(changed.get());
                    sink.endResult();
                });
    }

    private Mono<Void> run(String sql) {
        Request request = Request.of(ParsedSql.parse(sql, syntax()));
        return run(request, Positional.split(request), DroppedResults.SINK, true);
    }

    @Override
    public Mono<Void> begin(TransactionOptions options) {
        if (options.readOnly() || options.lockWaitTimeout() != null) {
            throw Errors.unsupported(
                    FourDProtocol.NAME, options.readOnly() ? "read-only transactions" : "lock wait timeout");
        }

        return (options.isolation() == null ? Mono.empty() : setIsolation(options.isolation()))
                .then(run("START TRANSACTION"))
                .doOnSuccess(begun -> inTransaction = true);
    }

    @Override
    public Mono<Void> commit() {
        return run("COMMIT").doOnSuccess(ended -> inTransaction = false);
    }

    @Override
    public Mono<Void> rollback() {
        return run("ROLLBACK").doOnSuccess(ended -> inTransaction = false);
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
    public Mono<Void> logout(boolean mustRollBack) {
        return (mustRollBack ? rollback().onErrorComplete() : Mono.empty())
                .then(channel.call(new Command("LOGOUT")))
                .then(channel.call(new Command("QUIT")));
    }

    @Override
    public boolean honours(Setting<?> option) {
        return option.equals(Settings.FETCH_SIZE);
    }
}
