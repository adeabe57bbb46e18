package io.sluice.r2dbc;

import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.r2dbc.spi.Lifecycle;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.TransactionDefinition;
import io.r2dbc.spi.ValidationDepth;
import io.sluice.protocol.CommandQueue;
import io.sluice.protocol.OwnCommandSource;
import io.sluice.protocol.Retiring;
import io.sluice.protocol.SavepointAction;
import io.sluice.protocol.TransactionOptions;
import io.sluice.r2dbc.Command.Kind;
import io.sluice.sql.ParsedSql;
import io.sluice.sql.Syntax;
import io.sluice.text.Quantities;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** The R2DBC connection. Each call becomes an exchange in the connection's queue when it is subscribed to. */
final class SluiceConnection implements Connection, Lifecycle, Reusable, CommandQueue, SqlParser {
    private final ConnectionContext connection;

    SluiceConnection(ConnectionContext connection) {
        this.connection = connection;
    }

    @Override
    public Statement createStatement(String sql) {
        return new SluiceStatement(connection, connection.parse(sql));
    }

    @Override
    public Syntax syntax() {
        return connection.session.syntax();
    }

    @Override
    public ParsedSql parse(String sql) {
        return connection.parse(sql);
    }

    @Override
    public Batch createBatch() {
        return new SluiceBatch(connection);
    }

    @Override
    public Mono<Void> beginTransaction() {
        return begin(TransactionOptions.NONE);
    }

    @Override
    public Mono<Void> beginTransaction(TransactionDefinition definition) {
        return begin(TransactionOptions.of(Arguments.required(definition, "transaction definition")));
    }

    private Mono<Void> begin(TransactionOptions options) {
        return queued("a begin", () -> connection.transaction.begin(options));
    }

    @Override
    public Mono<Void> commitTransaction() {
        return queued("a commit", connection.transaction::commit);
    }

    @Override
    public Mono<Void> rollbackTransaction() {
        return Command.queued(connection, Kind.URGENT, "a rollback", connection.transaction::rollback);
    }

    @Override
    public Mono<Void> createSavepoint(String name) {
        return savepoint(Kind.ORDINARY, SavepointAction.CREATE, name);
    }

    @Override
    public Mono<Void> releaseSavepoint(String name) {
        return savepoint(Kind.ORDINARY, SavepointAction.RELEASE, name);
    }

    @Override
    public Mono<Void> rollbackTransactionToSavepoint(String name) {
        return savepoint(Kind.URGENT, SavepointAction.ROLL_BACK_TO, name);
    }

    private Mono<Void> savepoint(Kind kind, SavepointAction action, String name) {
        Arguments.required(name, "savepoint name");
        return Command.queued(
                connection, kind, "a savepoint command", () -> connection.transaction.savepoint(action, name));
    }

    @Override
    public boolean isAutoCommit() {
        return connection.transaction.isAutoCommit();
    }

    @Override
    public Mono<Void> setAutoCommit(boolean autoCommit) {
        return queued("a commit", () -> connection.transaction.setAutoCommit(autoCommit));
    }

    @Override
    public IsolationLevel getTransactionIsolationLevel() {
        return connection.transaction.isolation();
    }

    @Override
    public Mono<Void> setTransactionIsolationLevel(IsolationLevel level) {
        Arguments.required(level, "isolation level");
        return queued("a change of isolation", () -> connection.transaction.setIsolation(level));
    }

    @Override
    public Mono<Void> setLockWaitTimeout(Duration timeout) {
        requireTimeout(timeout);
        return queued("a change of the lock timeout", () -> connection.borrowing.setLockWait(timeout));
    }

    @Override
    public Mono<Void> setStatementTimeout(Duration timeout) {
        requireTimeout(timeout);
        return queued(
                "a change of the statement timeout",
                () -> Mono.fromRunnable(() -> connection.setStatementTimeout(timeout)));
    }

    @Override
    public ConnectionMetadata getMetadata() {
        return connection.session.metadata();
    }

    @Override
    public Mono<Boolean> validate(ValidationDepth depth) {
        Mono<Boolean> open = Mono.fromSupplier(() -> !connection.closing && connection.wire.isOpen() && !isRetiring());
        if (Arguments.required(depth, "validation depth") == ValidationDepth.LOCAL) {
            return open;
        }
        Mono<Boolean> answered = Command.queued(connection, Kind.PROBE, "a validation", connection.session::ping)
                .then(open)
                .onErrorReturn(false);
        // This limit also covers the time in the queue.
        return connection.responseTimeout.isZero()
                ? answered
                : answered.timeout(connection.responseTimeout, Mono.just(false));
    }

    private boolean isRetiring() {
        Retiring server = connection.session.ability(Retiring.class);
        return server != null && server.isRetiring();
    }

    @Override
    public Mono<Void> close() {
        return Mono.defer(() -> Command.queued(connection, Kind.URGENT, "a logout", this::logout))
                .doFirst(() -> connection.closing = true)
                .onErrorResume(alreadyClosed -> Mono.create(sink -> connection.wire.run(() -> {
                    shut();
                    sink.success();
                })));
    }

    @Override
    public Mono<Void> postAllocate() {
        return Mono.fromRunnable(connection.borrowing::begin);
    }

    /** A pool knows only of the transactions that were begun through it, and SQL can begin others. */
    @Override
    public Mono<Void> preRelease() {
        return Mono.defer(() -> connection.borrowing.isLent() ? Mono.empty() : reset());
    }

    @Override
    public void lend() {
        connection.borrowing.lend();
    }

    @Override
    public boolean isInTransaction() {
        return connection.transaction.isOpen();
    }

    @Override
    public Mono<Void> reset() {
        return connection.borrowing.reset();
    }

    @Override
    public <T> Mono<T> enqueue(Supplier<Mono<T>> work) {
        return Command.queued(connection, Kind.ORDINARY, "a command", () -> {
            connection.transaction.orphans.requireNone();
            return connection.transaction.beginIfManual().then(Mono.defer(work));
        });
    }

    @Override
    public @Nullable Object commands() {
        OwnCommandSource source = connection.session.ability(OwnCommandSource.class);
        return source == null ? null : source.commands(this);
    }

    private Mono<Void> logout() {
        Disposable deadline = connection.deadline(connection.responseTimeout, "a logout");
        return connection
                .session
                .logout(connection.transaction.isOpen())
                .onErrorComplete()
                .doOnTerminate(() -> {
                    deadline.dispose();
                    shut();
                });
    }

    private void shut() {
        connection.wire.close(new R2dbcNonTransientResourceException("The application closed the connection", "08003"));
        for (ResultBuffer result : List.copyOf(connection.openResults)) {
            result.abort(new R2dbcNonTransientResourceException(
                    "The connection was closed before the result had been read", "08003"));
        }
    }

    private Mono<Void> queued(String name, Supplier<Mono<Void>> work) {
        return Command.queued(connection, Kind.ORDINARY, name, work);
    }

    private static void requireTimeout(Duration timeout) {
        Quantities.requireTimeout(Arguments.required(timeout, "timeout"));
    }

    @Override
    public String toString() {
        return "SluiceConnection[" + getMetadata().getDatabaseProductName() + "]";
    }
}
