package io.sluice.oconnector;

import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.LoginOptions;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.Session;
import io.sluice.transport.ByteReader;
import io.sluice.transport.Inbox;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Wire;
import io.sluice.transport.WireException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The handshake and login of the framed dialect. Neither they nor their reply are compressed. */
record FramedLogin(Wire wire, Login login, SluiceConfiguration configuration) implements ReplyReader<Session> {
    static FieldWriter request(Login login, SluiceConfiguration configuration) {
        FieldWriter out = Login.handshake(
                Codes.FLAG_EXTENSIONS | (OConnectorProtocol.compresses(configuration) ? Codes.FLAG_COMPRESSION : 0));
        out.writeFrame(
                login.connectionString() == null ? Codes.Command.CONNECT_NAMED : Codes.Command.CONNECT_FULL,
                payload -> {
                    login.fields().forEach(payload::writeString);
                    LoginOptions options = optionsOf(configuration);
                    if (!options.equals(LoginOptions.NONE)) {
                        options.write(payload);
                    }
                });
        return out;
    }

    private static LoginOptions optionsOf(SluiceConfiguration configuration) {
        return new LoginOptions(
                configuration.find(Settings.SCHEMA).orElse(null),
                configuration.find(Settings.APPLICATION_NAME).orElse(null),
                configuration.get(Settings.TIME_ZONE).normalized(),
                configuration.find(Settings.LOCK_WAIT_TIMEOUT).orElse(null),
                configuration.find(Settings.OPTIONS).orElse(Map.of()));
    }

    @Override
    public @Nullable Session read(Inbox inbox) {
        int code = Frames.code(inbox);
        if (code != Codes.Response.CONNECTION_SUCCESS && code != Codes.Response.ERROR) {
            throw Frames.unexpected(code, "in reply to a login");
        }
        if (inbox.available() >= 2) {
            // The first byte of the length is enough to tell, and O-Bridge's reply may be no longer than three.
            long length = inbox.available() < Codes.FRAME_HEADER
                    ? (long) inbox.bytes()[inbox.position() + 1] << 24
                    : ByteReader.bigEndian(inbox.bytes(), inbox.position() + 1, 4);
            WireException.requireWithin(length, OConnectorProtocol.MAX_LOGIN_REPLY, "the length of the login reply");
        }
        FieldReader payload = Frames.next(inbox);
        if (payload == null) {
            return null;
        }
        if (code == Codes.Response.ERROR) {
            int fault = payload.readByte();
            Diagnostic said = Frames.diagnostic(payload, true, false);
            throw ServerErrors.of(fault, said.withMessage(login.withoutPassword(said.message())), null);
        }
        boolean compressed = payload.readByte() == 1;
        if (compressed && !OConnectorProtocol.compresses(configuration)) {
            throw new WireException("it switched on compression, which was not asked for");
        }
        Server server = payload.hasRemaining() ? Server.read(payload) : Server.assumed(configuration);
        if (compressed) {
            wire.startZstd(true);
        }
        return new FramedSession(wire, server, configuration);
    }
}
