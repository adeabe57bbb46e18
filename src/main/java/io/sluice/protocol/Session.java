package io.sluice.protocol;

import io.r2dbc.spi.ConnectionMetadata;
import io.r2dbc.spi.IsolationLevel;
import io.sluice.config.Setting;
import io.sluice.config.Settings;
import io.sluice.sql.Outline;
import io.sluice.sql.Syntax;
import io.sluice.transport.Wire;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A logged-in connection, as a protocol sees it: what every protocol can do. What only some can do is an interface of its own in this
 * package, which a session implements besides.
 *
 * <p>The engine calls one operation at a time, on the event loop, and never cancels the returned {@code Mono}, which terminates when the
 * last reply has been read. Queueing, demand, timeouts and the transaction's state are the engine's. What a protocol lacks, it refuses
 * with {@link Errors#unsupported}.
 */
public interface Session {
    Wire wire();

    /** Any thread may call it. */
    Syntax syntax();

    ConnectionMetadata metadata();

    /** The level in force after login. */
    IsolationLevel defaultIsolation();

    /** Whether the session was set up with this one of {@link Settings#SCHEMA} and its like. */
    default boolean honours(Setting<?> option) {
        return false;
    }

    /** What the user should change in the configuration, now that it is known which database answers. */
    default @Nullable String advice() {
        return null;
    }

    /** This session as one of the optional interfaces, or null. It is overridden where the answer depends on the server. */
    default <T> @Nullable T ability(Class<T> type) {
        return type.isInstance(this) ? type.cast(this) : null;
    }

    /** Whether values of this type can be bound. Any thread may call it. */
    boolean canBind(Class<?> storedType);

    /** Whether the statement, on the face of it, writes nothing. */
    default boolean onlyReads(Request request) {
        return request.sql().outline().kind() == Outline.Kind.QUERY;
    }

    /**
     * Runs each binding set of each request in order, and stops at the first failure. A request with a value that cannot be encoded fails
     * before any of it is sent, and may do so by throwing.
     */
    Mono<Void> execute(List<Request> requests, ResultSink sink);

    /** Throws if there are no transactions, so that auto-commit cannot be switched off. */
    default void requireTransactions() {}

    /** Called only outside a transaction. The options end with it. */
    Mono<Void> begin(TransactionOptions options);

    /** Called only inside a transaction. */
    Mono<Void> commit();

    /** Called only inside a transaction, or after a commit was refused. */
    Mono<Void> rollback();

    /** Sets the level of later transactions. */
    Mono<Void> setIsolation(IsolationLevel level);

    Mono<Void> ping();

    /** The last words before the engine closes the socket. */
    default Mono<Void> logout(boolean inTransaction) {
        return Mono.empty();
    }
}
