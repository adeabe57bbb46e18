package io.sluice.oconnector;

import io.r2dbc.spi.R2dbcException;
import io.sluice.config.Settings;
import io.sluice.config.SluiceConfiguration;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Codes.OBridge;
import io.sluice.oconnector.message.OracleCodes;
import io.sluice.oconnector.message.ParameterBlock;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.Session;
import io.sluice.protocol.TransactionOptions;
import io.sluice.sql.Outline;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Inbox;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Underflow;
import io.sluice.transport.Wire;
import io.sluice.transport.WireException;
import java.util.ArrayList;
import java.util.List;
import reactor.core.publisher.Mono;

/** The dialect of the deployed O-Bridge server: no frames, no transactions, and zstd from the server only. */
final class OBridgeSession extends OConnectorSession {
    private final boolean binaryColumns;

    private OBridgeSession(Wire wire, SluiceConfiguration configuration) {
        super(wire, Server.assumed(configuration));
        binaryColumns = configuration.get(Settings.BINARY_COLUMNS);
    }

    static FieldWriter loginRequest(Login login, SluiceConfiguration configuration) {
        boolean named = login.connectionString() == null;
        if (named && login.server().isEmpty() && login.user().isEmpty()) {
            throw new IllegalArgumentException(
                    "An O-Bridge login needs a user, a database, or the option dataSource or connectionString");
        }
        FieldWriter out = Login.handshake(OConnectorProtocol.compresses(configuration) ? Codes.FLAG_COMPRESSION : 0);
        out.writeByte(named ? OBridge.NAMED_LOGIN : OBridge.STRING_LOGIN);
        for (String field : login.fields()) {
            out.writeCounted(limited(
                    field,
                    named ? OBridge.MAX_LOGIN_FIELD : OBridge.MAX_CONNECTION_STRING,
                    named ? "A database, user or password" : "The connection string"));
        }
        return out;
    }

    static ReplyReader<Session> loginReader(Wire wire, Login login, SluiceConfiguration configuration) {
        return inbox -> {
            FieldReader in = new FieldReader(inbox.bytes(), inbox.position(), inbox.end());
            try {
                int code = in.readByte();
                if (code != Codes.Response.CONNECTION_SUCCESS) {
                    throw loginRefusal(code, in, inbox, login);
                }
                boolean compressed = in.readByte() != 0;
                if (in.readByte() != Codes.VERSION || (compressed && !OConnectorProtocol.compresses(configuration))) {
                    throw new WireException("it accepts a login with a version or compression that was not asked for");
                }
                inbox.advanceTo(in.position());
                if (compressed) {
                    wire.startZstd(false);
                }
                return new OBridgeSession(wire, configuration);
            } catch (Underflow incomplete) {
                WireException.requireWithin(
                        incomplete.neededEnd() - inbox.position(),
                        OConnectorProtocol.MAX_LOGIN_REPLY,
                        "the length of the login reply");
                return null;
            }
        };
    }

    private static R2dbcException loginRefusal(int code, FieldReader in, Inbox inbox, Login login) {
        boolean fromOracle = code == OBridge.ORACLE_ERROR;
        if (!fromOracle && (code != Codes.Response.ERROR || in.readByte() == 0)) {
            throw Frames.unexpected(code, "in reply to a login");
        }
        String message = in.readString();
        inbox.advanceTo(in.position());
        return ServerErrors.of(Codes.Fault.LOGIN_FAILED, login.withoutPassword(message), null);
    }

    static byte[] limited(String text, int limit, String what) {
        byte[] bytes = ByteWriter.utf8(text);
        requireAtMost(bytes.length, limit, what);
        return bytes;
    }

    static void requireAtMost(int length, int limit, String what) {
        if (length > limit) {
            throw new IllegalArgumentException(what + " has " + length + " bytes, and O-Bridge takes at most "
                    + (limit == OBridge.MAX_TEXT ? "1 MiB" : limit));
        }
    }

    @Override
    List<Call> encode(Request request, ResultSink sink) {
        List<String> keys = request.generatedColumns();
        List<Call> calls = new ArrayList<>(1);
        for (List<Argument> set : request.bindings()) {
            Query plain = OBridgeParameters.adapt(
                    request, Binder.bind(request, set, server), server.dialect(), binaryColumns);
            Query query = keys == null || request.sql().outline().kind() == Outline.Kind.QUERY
                    ? plain
                    : plain.returning(keys);
            FieldWriter out = new FieldWriter();
            out.writeByte(Codes.Command.QUERY);
            out.writeByte(0);
            out.writeCounted(limited(query.sql(), OBridge.MAX_TEXT, "The statement"));
            ParameterBlock.O_BRIDGE.write(out, query.parameters(), false);
            calls.add(new Call(
                    out, new OBridgeReply(this, sink, request.sql().text(), query.keyColumns(), binaryColumns)));
        }
        return calls;
    }

    @Override
    Mono<Boolean> send(Call call) {
        OBridgeReply reply = (OBridgeReply) call.reply();
        return super.send(call)
                .doOnError(R2dbcException.class, this::closeIfSessionEnded)
                .delayUntil(ended -> ended
                        ? Mono.empty()
                        : stillAnswers().onErrorMap(reply::explain).doOnSuccess(alive -> reply.confirmCancel()));
    }

    /**
     * O-Bridge says "cancelled" when the cancel has hit its own send, whatever Oracle did with the statement, and then closes the
     * socket. Sluice's bridge says it of the statement, and goes on. An answer to one more query tells them apart.
     */
    private Mono<Void> stillAnswers() {
        return ping().onErrorComplete(refusal -> wire.isOpen());
    }

    private void closeIfSessionEnded(R2dbcException failure) {
        if (OracleCodes.endsSession(failure.getErrorCode())) {
            wire.close(failure);
        }
    }

    @Override
    public void requireTransactions() {
        throw noTransactions();
    }

    @Override
    public Mono<Void> begin(TransactionOptions options) {
        throw noTransactions();
    }

    @Override
    public Mono<Void> commit() {
        throw noTransactions();
    }

    @Override
    public Mono<Void> rollback() {
        throw noTransactions();
    }

    private static UnsupportedOperationException noTransactions() {
        return Errors.unsupported(
                "O-Bridge",
                "transactions or savepoints: each statement commits by itself. Put the work in one PL/SQL block, or use r2dbc:oconnector:// with Sluice's bridge");
    }
}
