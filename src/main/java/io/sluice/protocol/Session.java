package io.sluice.protocol;

import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.sql.Syntax;
import io.sluice.transport.Wire;
import io.sluice.value.Remote;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A logged-in connection, as a protocol sees it. The engine calls one operation at a time, on the event loop, and never
 * cancels the returned {@code Mono}, which terminates when the last reply has been read. Queueing, demand, timeouts and
 * the transaction's state are the engine's. What a protocol lacks, it refuses with {@link Errors#unsupported}.
 */
public interface Session {
    Wire wire();

    /** Any thread may call it. */
    Syntax syntax();

    ConnectionMetadata metadata();

    /** The level in force after login. */
    IsolationLevel defaultIsolation();

    /** The level in force now, where the server tells it. Any thread may call it. */
    default @Nullable IsolationLevel reportedIsolation() {
        return null;
    }

    /** The server's latest word on the transaction. Without one the engine goes by its own calls. Any thread may call it. */
    default @Nullable TransactionState reportedState() {
        return null;
    }

    /** Whether the session was set up with this one of {@link Settings#SCHEMA} and its like. */
    default boolean honours(Setting<?> option) {
        return false;
    }

    /** Whether values of this type can be bound. Any thread may call it. */
    boolean canBind(Class<?> storedType);

    /** Runs every binding set in order, stopping at the first failure. A value that cannot be encoded fails before anything is sent. */
    Mono<Void> execute(Request request, ResultSink sink);

    /** Runs the statements in order, as {@link #execute} does each, and then calls back with the failure or null. It may also throw. */
    default void executeAll(List<Request> requests, ResultSink sink, Consumer<@Nullable Throwable> whenDone) {
        Sequencing.inOrder(requests, sink, request -> execute(request, sink))
                .subscribe(null, whenDone, () -> whenDone.accept(null));
    }

    /** Whether others may be sent behind these statements before they are answered. */
    default boolean pipelines(List<Request> running) {
        return false;
    }

    /** Whether {@link #executeAll} may be called for these now, though earlier statements are not yet answered. */
    default boolean acceptsAhead(List<Request> requests) {
        return false;
    }

    /** Asks the server not to start the statements that were sent ahead for this sink. Returns false if the protocol has no way to. */
    default boolean withdraw(ResultSink sink) {
        return false;
    }

    /** Has a transaction begin with the next request, unless one is open by then. Returns false if it must be begun by {@link #begin}. */
    default boolean beginWithNext(TransactionOptions options) {
        return false;
    }

    /** The engine keeps the time itself. This is for a protocol that must leave the stopping to the server. */
    default void onStatementTimeout(Duration timeout) {}

    /** The protocol's own typed commands, if it has any. */
    default @Nullable Object commands(CommandQueue queue) {
        return null;
    }

    /** Whether {@link #cancelStatement} can stop a statement. If not, a cancelled one takes as long as it takes. */
    default boolean canInterrupt() {
        return false;
    }

    /** Asks the server to stop the running statement. A protocol that has no such message does nothing, and the reply is dropped. */
    default void cancelStatement() {}

    /** Asks the server to stop sending the open result. A protocol that fetches pages just fetches no more. */
    default void cancelRows() {}

    /** Throws if there are no transactions, so that auto-commit cannot be switched off. */
    default void requireTransactions() {}

    /** Called only outside a transaction. The options end with it. */
    Mono<Void> begin(TransactionOptions options);

    /** Called only inside a transaction. */
    Mono<Void> commit();

    /** Called only inside a transaction, or after a commit was refused. */
    Mono<Void> rollback();

    /** Called only in the state {@link TransactionState#MANUAL}. */
    default Mono<Void> resumeAutoCommit() {
        return Mono.empty();
    }

    /** Throws at once, rather than on subscription, if there are no savepoints. */
    default Mono<Void> savepoint(SavepointAction action, String name) {
        throw Errors.unsupported(metadata().getDatabaseProductName(), "savepoints");
    }

    /** Sets the level of later transactions. */
    Mono<Void> setIsolation(IsolationLevel level);

    default Mono<Void> setLockWaitTimeout(Duration timeout) {
        throw Errors.unsupported(metadata().getDatabaseProductName(), "lock wait timeout; use statementTimeout");
    }

    /** Goes back to the database's own lock wait timeout. */
    default Mono<Void> resetLockWaitTimeout() {
        throw Errors.unsupported("This server", "way back to its own lock wait timeout");
    }

    /** Whether the server can keep large objects and cursors. Then a {@link Request} may have a source, and the next three may be called. Any thread may call it. */
    default boolean holdsValues() {
        return false;
    }

    /** Adds to a large object that a statement will take. */
    default Mono<Void> upload(Remote target, byte[] part) {
        throw Errors.unsupported("This server", "streamed large objects");
    }

    default Mono<Void> free(List<Remote> values) {
        return Mono.empty();
    }

    default Mono<Void> freeAll() {
        return Mono.empty();
    }

    /** Whether {@link #freeAll} may have anything to do. */
    default boolean mayHoldValues() {
        return false;
    }

    /** What the user should change in the configuration, now that it is known which database answers. */
    default @Nullable String advice() {
        return null;
    }

    /** Whether the server has said that it is stopping. The connection still works, and should be replaced. Any thread may call it. */
    default boolean isRetiring() {
        return false;
    }

    Mono<Void> ping();

    /** The last words before the engine closes the socket. */
    default Mono<Void> logout(boolean inTransaction) {
        return Mono.empty();
    }
}
