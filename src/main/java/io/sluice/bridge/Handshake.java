package io.sluice.bridge;

import io.sluice.oconnector.codec.Codes;
import io.sluice.oconnector.codec.FieldWriter;
import io.sluice.protocol.Errors;
import io.sluice.transport.WireException;
import java.io.IOException;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** A connection's start: the handshake, the choice of dialect, and the login, which the database decides. */
final class Handshake {
    /** A client that has logged in. */
    record Accepted(Dialect dialect, JdbcSession session) {}

    private final ClientChannel channel;
    private final Targets targets;
    private final Limits limits;
    private final boolean overLimit;

    Handshake(ClientChannel channel, Targets targets, Limits limits, boolean overLimit) {
        this.channel = channel;
        this.targets = targets;
        this.limits = limits;
        this.overLimit = overLimit;
    }

    /** Returns null once it has told the client why not. */
    @Nullable
    Accepted run() throws IOException {
        channel.open();
        Dialect dialect = detectDialect();
        Dialect.Credentials credentials;
        try {
            credentials = dialect.readLogin();
        } catch (WireException | IllegalArgumentException malformed) {
            return refuse(
                    dialect,
                    "a malformed login",
                    new SQLException("The login cannot be read: " + malformed.getMessage(), "28000"));
        }
        try {
            return new Accepted(dialect, login(dialect, credentials));
        } catch (SQLException refused) {
            String message = Errors.withoutSecret(String.valueOf(refused.getMessage()), credentials.password());
            return refuse(
                    dialect,
                    "user '" + credentials + "'",
                    new SQLException(message, refused.getSQLState(), refused.getErrorCode()));
        }
    }

    private Dialect detectDialect() throws IOException {
        for (int shift = 24; shift >= 0; shift -= 8) {
            if (channel.readByte() != ((Codes.MAGIC >> shift) & 0xFF)) {
                throw new WireException("it does not start with the o-Connector handshake");
            }
        }
        if (channel.readByte() != Codes.VERSION) {
            throw new WireException("it asks for an unknown protocol version");
        }
        int flags = channel.readBytes(3)[0] & 0xFF;
        // After the login's command code, a frame has the two high bytes of a small length.
        channel.input().mark(3);
        byte[] start = channel.readBytes(3);
        channel.input().reset();
        return start[1] == 0 && start[2] == 0
                ? new FramedDialect(channel, flags, limits.maxRequestSize())
                : new OBridgeDialect(channel, flags, limits.maxRequestSize());
    }

    private JdbcSession login(Dialect dialect, Dialect.Credentials credentials) throws IOException, SQLException {
        if (overLimit) {
            throw new SQLException(
                    "The bridge is at its limit of " + limits.maxConnections() + " connections", "53300");
        }
        Target target = targets.find(credentials.target());
        JdbcSession session = JdbcSession.open(target.connect(credentials.user(), credentials.password()));
        try {
            BridgeLog.info("Login from " + channel.peer() + ": user '" + credentials + "', target " + target);
            dialect.acceptLogin(session);
            return session;
        } catch (IOException | SQLException | RuntimeException failure) {
            session.close();
            throw failure;
        }
    }

    private @Nullable Accepted refuse(Dialect dialect, String who, SQLException reason) throws IOException {
        BridgeLog.warn("Login refused from " + channel.peer() + ": " + who + ", " + BridgeLog.codes(reason));
        FieldWriter out = new FieldWriter();
        dialect.error(out, Codes.Fault.LOGIN_FAILED, reason, false);
        channel.write(out.array(), out.size());
        channel.linger();
        return null;
    }
}
