package io.sluice.oconnector;

import io.r2dbc.spi.R2dbcBadGrammarException;
import io.r2dbc.spi.R2dbcException;
import io.sluice.oconnector.OConnectorSession.Call;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Conditions;
import io.sluice.oconnector.message.OptionsCodec;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Diagnostic;
import io.sluice.protocol.TransactionOptions;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.ReplyReader;
import io.sluice.transport.Wire;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Sends the framed dialect's requests. It counts them as the server does, so that a cancel can name one. */
final class FramedSender {
    private final Wire wire;
    private final Server server;
    private final StatusReader status;
    private final @Nullable String advice;

    /** The wire copies what it sends, so every request with conditions is put together in this one buffer. */
    private final FieldWriter prefaced = new FieldWriter();

    private int requestsSent;

    /** The advice, if there is any, is added to each syntax error. */
    FramedSender(Wire wire, Server server, StatusReader status, @Nullable String advice) {
        this.wire = wire;
        this.server = server;
        this.status = status;
        this.advice = advice;
    }

    <T> Mono<T> call(ByteWriter request, ReplyReader<T> reader) {
        return wire.call(() -> withPreface(request, Conditions.Order.IN_TURN), reader);
    }

    void send(Call call, Conditions.Order order, Wire.Listener<Boolean> listener) {
        call.reply().number = requestsSent;
        wire.call(withPreface(call.request(), order), call.reply(), listener);
        prefaced.clearAndShrink();
    }

    /** A request's conditions have no reply, and travel with it. */
    private ByteWriter withPreface(ByteWriter request, Conditions.Order order) {
        requestsSent = (requestsSent + 1) & Integer.MAX_VALUE;
        TransactionOptions begin = status.takeBegin();
        if (begin == null && order == Conditions.Order.IN_TURN) {
            return request;
        }
        prefaced.clearAndShrink();
        int start = prefaced.beginFrame(Codes.Command.CONDITIONS);
        new Conditions(order, begin == null ? null : server.fit(begin)).write(prefaced);
        prefaced.endFrame(start);
        prefaced.writeBytes(request);
        return prefaced;
    }

    void cancel(int request, int what) {
        wire.send(cancelMessage(request, what));
    }

    static FieldWriter cancelMessage(int request, int what) {
        return FieldWriter.frame(Codes.Command.CANCEL_REQUEST, out -> {
            out.writeVarint(request);
            out.writeVarint(what);
        });
    }

    Mono<Void> command(int code, TransactionOptions options) {
        return command(FieldWriter.frame(code, out -> OptionsCodec.write(out, server.fit(options))));
    }

    Mono<Void> command(FieldWriter request) {
        return call(request, inbox -> {
                    int code = Frames.code(inbox);
                    if (code != Codes.Response.SUCCESS
                            && code != Codes.Response.TRANSACTION_ACCEPTED
                            && code != Codes.Response.ERROR) {
                        throw Frames.unexpected(code, "in reply to a command");
                    }
                    FieldReader payload = Frames.next(inbox);
                    if (payload == null) {
                        return null;
                    }
                    if (code == Codes.Response.ERROR) {
                        throw readError(payload, null);
                    }
                    if (code == Codes.Response.TRANSACTION_ACCEPTED && status.isReported()) {
                        payload.readString();
                    }
                    status.read(payload);
                    return payload;
                })
                .then();
    }

    R2dbcException readError(FieldReader payload, @Nullable String sql) {
        int fault = payload.readByte();
        Diagnostic said = Frames.diagnostic(payload, server.extended(), server.offers(Codes.Extension.ERROR_FIELDS));
        status.read(payload);
        R2dbcException error = ServerErrors.of(fault, said, sql);
        return advice != null && error instanceof R2dbcBadGrammarException
                ? ServerErrors.of(fault, said.withMessage(said.message() + "\n" + advice), sql)
                : error;
    }
}
