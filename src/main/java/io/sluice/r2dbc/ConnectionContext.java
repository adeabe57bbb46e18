package io.sluice.r2dbc;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.protocol.HeldValues;
import io.sluice.protocol.Interruptible;
import io.sluice.protocol.Pipelining;
import io.sluice.protocol.ServerTimeouts;
import io.sluice.protocol.Session;
import io.sluice.sql.ParsedSql;
import io.sluice.transport.ExchangeQueue;
import io.sluice.transport.Wire;
import io.sluice.value.Codecs;
import java.time.Duration;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;

/** What the parts of one connection share. Its state changes only on the event loop. */
final class ConnectionContext {
    private static final int PARSED_STATEMENTS = 128;
    private static final int LONGEST_KEPT_STATEMENT = 4096;

    final Session session;
    // These are null where the session cannot do that.
    final @Nullable Pipelining pipelining;
    final @Nullable Interruptible interruptible;
    final @Nullable HeldValues heldValues;

    final Wire wire;
    final ExchangeQueue queue;
    final TransactionTracker transaction;
    final Borrowing borrowing;
    final Codecs codecs;
    final int maxMessageSize;
    final int maxBufferSize;
    final int fetchSize;
    final Duration responseTimeout;
    final Duration stallTimeout;
    private Duration statementTimeout = Duration.ZERO;
    volatile boolean closing;

    /** Results that have a subscriber and have not ended for it. */
    final Set<ResultBuffer> openResults = Collections.newSetFromMap(new IdentityHashMap<>(4));

    private final Map<String, ParsedSql> parsed = new ConcurrentHashMap<>();

    ConnectionContext(Session session, SluiceConfiguration configuration, Codecs codecs) {
        this.session = session;
        this.pipelining = session.ability(Pipelining.class);
        this.interruptible = session.ability(Interruptible.class);
        this.heldValues = session.ability(HeldValues.class);
        this.wire = session.wire();
        this.queue = new ExchangeQueue(wire, configuration.get(Settings.MAX_QUEUED_STATEMENTS));
        this.transaction = new TransactionTracker(session);
        this.borrowing = new Borrowing(
                this, codecs, configuration.find(Settings.LOCK_WAIT_TIMEOUT).orElse(null));
        this.codecs = codecs;
        this.maxMessageSize = configuration.get(Settings.MAX_MESSAGE_SIZE);
        this.maxBufferSize = configuration.get(Settings.MAX_BUFFER_SIZE);
        this.fetchSize = configuration.get(Settings.FETCH_SIZE);
        this.responseTimeout = configuration.get(Settings.RESPONSE_TIMEOUT);
        this.stallTimeout = configuration.get(Settings.STALL_TIMEOUT);
        setStatementTimeout(configuration.get(Settings.STATEMENT_TIMEOUT));
    }

    Duration statementTimeout() {
        return statementTimeout;
    }

    /** How long work that cannot be cancelled may take: as long as a statement that times out has before the socket is closed. */
    Duration commandTimeout() {
        return statementTimeout.isZero() ? Duration.ZERO : statementTimeout.plus(responseTimeout);
    }

    void setStatementTimeout(Duration timeout) {
        statementTimeout = timeout;
        ServerTimeouts server = session.ability(ServerTimeouts.class);
        if (server != null) {
            server.setStatementTimeout(timeout);
        }
    }

    /** Any thread may call it. */
    ParsedSql parse(String sql) {
        ParsedSql known = parsed.get(Arguments.required(sql, "SQL"));
        if (known != null && known.syntax().equals(session.syntax())) {
            return known;
        }
        ParsedSql fresh = ParsedSql.parse(sql, session.syntax());
        if (parsed.size() >= PARSED_STATEMENTS) {
            parsed.clear();
        }
        if (sql.length() <= LONGEST_KEPT_STATEMENT) {
            parsed.put(sql, fresh);
        }
        return fresh;
    }

    /** Closes the connection unless the timer is disposed in time. */
    Disposable deadline(Duration limit, String what) {
        return wire.schedule(
                limit,
                () -> wire.close(Wire.lost(
                        "The server did not answer " + what + " within " + limit + ", so the connection was closed",
                        null)));
    }
}
