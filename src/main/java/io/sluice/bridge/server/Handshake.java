package io.sluice.bridge.server;

import io.sluice.bridge.log.BridgeLog;
import io.sluice.bridge.session.ClientSession;
import io.sluice.bridge.session.SessionOpener;
import io.sluice.bridge.wire.FramedCodec;
import io.sluice.bridge.wire.Login;
import io.sluice.bridge.wire.OBridgeCodec;
import io.sluice.bridge.wire.Refusal;
import io.sluice.bridge.wire.ReplyWriter;
import io.sluice.bridge.wire.ServerCodec;
import io.sluice.oconnector.message.Codes;
import io.sluice.transport.WireException;
import java.io.IOException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A connection's start: the handshake, the choice of dialect, and the login, which the database decides. */
final class Handshake {
    /** A client that has logged in. */
    record Accepted(ServerCodec codec, ClientSession session, ReplyWriter reply) {}

    private final ClientSocket socket;
    private final SessionOpener sessions;
    private final Limits limits;
    private final BooleanSupplier isOverLimit;

    Handshake(ClientSocket socket, SessionOpener sessions, Limits limits, BooleanSupplier isOverLimit) {
        this.socket = socket;
        this.sessions = sessions;
        this.limits = limits;
        this.isOverLimit = isOverLimit;
    }

    /** Returns null once it has told the client why not. */
    @Nullable
    Accepted run() throws IOException {
        socket.open();
        ServerCodec codec = detectDialect();
        Login login;
        try {
            login = codec.readLogin();
        } catch (WireException | IllegalArgumentException malformed) {
            return refuse(
                    codec,
                    "a malformed login",
                    Refusal.ofLogin("The login cannot be read: " + malformed.getMessage(), "28000"));
        }
        try {
            return accept(codec, login);
        } catch (Refusal refusal) {
            return refuse(codec, "user '" + login + "'", refusal);
        }
    }

    private ServerCodec detectDialect() throws IOException {
        for (int shift = 24; shift >= 0; shift -= 8) {
            if (socket.readByte() != ((Codes.MAGIC >> shift) & 0xFF)) {
                throw new WireException("it does not start with the o-Connector handshake");
            }
        }
        if (socket.readByte() != Codes.VERSION) {
            throw new WireException("it asks for an unknown protocol version");
        }
        int flags = socket.readBytes(3)[0] & 0xFF;
        // After the login's command code, a frame has the two high bytes of a small length.
        byte[] start = socket.peek(3);
        return start[1] == 0 && start[2] == 0
                ? new FramedCodec(socket, flags, limits.maxRequestSize())
                : new OBridgeCodec(socket, flags, limits.maxRequestSize());
    }

    private Accepted accept(ServerCodec codec, Login login) throws IOException, Refusal {
        if (isOverLimit.getAsBoolean()) {
            throw Refusal.ofLogin("The bridge is at its limit of " + limits.maxConnections() + " connections", "53300");
        }
        ReplyWriter reply = new ReplyWriter(socket, codec, limits.memory());
        ClientSession session = sessions.open(login, reply, socket.peer());
        try {
            codec.acceptLogin(session.welcome());
            return new Accepted(codec, session, reply);
        } catch (IOException | RuntimeException | Error failure) {
            session.close();
            throw failure;
        }
    }

    private @Nullable Accepted refuse(ServerCodec codec, String who, Refusal refusal) throws IOException {
        BridgeLog.warn("Login refused from " + socket.peer() + ": " + who + ", " + BridgeLog.codes(refusal.reason()));
        new ReplyWriter(socket, codec, limits.memory()).error(refusal, null);
        socket.linger();
        return null;
    }
}
