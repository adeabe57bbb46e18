package io.sluice.oconnector;

import io.sluice.oconnector.OConnectorSession.Call;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Codes.Extension;
import io.sluice.oconnector.message.ParameterBlock;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.protocol.Argument;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.transport.ByteWriter;
import io.sluice.value.Remote;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Encodes statements for the framed dialect, with the extensions that the server offers. */
final class FramedStatements {
    /** A long batch goes in requests of about this size. */
    private static final int BATCH_BYTES = 256 << 10;

    /** Nor does one request have more values than this, which is half of what the bridge takes at least. */
    private static final int BATCH_VALUES = 1 << 16;

    private final FramedSession session;
    private final Server server;
    private @Nullable ParsedSql lastSql;
    private byte[] lastText = {};

    FramedStatements(FramedSession session) {
        this.session = session;
        this.server = session.server;
    }

    List<Call> encode(Request request, ResultSink sink) {
        Remote source = request.source();
        if (source != null) {
            return List.of(new Call(
                    FieldWriter.frame(Codes.Command.OPEN, out -> TypedValues.writeRemote(out, source)),
                    new FramedReply(session, sink, request, List.of(), true)));
        }
        Outline outline = request.sql().outline();
        List<String> keys = request.generatedColumns();
        boolean plainQuery = outline.kind() == Outline.Kind.QUERY && !outline.isCompound();
        boolean extended = (!plainQuery || sendsFetchSize(request))
                && server.offers(Extension.SEVERAL_RESULTS | (keys == null ? 0 : Extension.GENERATED_KEYS));
        boolean batched = outline.kind() == Outline.Kind.UPDATE && keys == null && server.offers(Extension.BATCHES);
        // Most requests are one query, and are spared the list and the iterator below.
        if (!extended && request.bindings().size() == 1) {
            return List.of(query(request, request.bindings().get(0), plainQuery ? null : keys, sink));
        }
        List<Call> calls = new ArrayList<>(1);
        Iterator<List<Argument>> sets = request.bindings().iterator();
        while (sets.hasNext()) {
            calls.add(
                    extended
                            ? new Call(
                                    execute(request, sets, batched),
                                    new FramedReply(session, sink, request, List.of(), true))
                            : query(request, sets.next(), plainQuery ? null : keys, sink));
        }
        return calls;
    }

    private boolean sendsFetchSize(Request request) {
        return request.fetchSize() > 0 && server.offers(Extension.FETCH_SIZE);
    }

    private Call query(Request request, List<Argument> arguments, @Nullable List<String> keys, ResultSink sink) {
        List<WireParameter> parameters = Binder.bind(request, arguments, server);
        Query withKeys = keys == null ? null : new Query(render(request.sql()), parameters, List.of()).returning(keys);
        FieldWriter out = new FieldWriter();
        int start = out.beginFrame(Codes.Command.QUERY);
        writeSql(out, withKeys == null ? textOf(request.sql()) : ByteWriter.utf8(withKeys.sql()));
        server.parameters().write(out, withKeys == null ? parameters : withKeys.parameters(), false);
        out.endFrame(start);
        return new Call(
                out,
                new FramedReply(session, sink, request, withKeys == null ? List.of() : withKeys.keyColumns(), false));
    }

    private FieldWriter execute(Request request, Iterator<List<Argument>> sets, boolean batched) {
        List<String> keys = request.generatedColumns();

        return FieldWriter.frame(Codes.Command.EXECUTE, out -> {
            out.writeByte((keys == null ? 0 : Extension.WANTS_KEYS)
                    | (sendsFetchSize(request) ? Extension.HAS_FETCH_SIZE : 0));
            writeSql(out, textOf(request.sql()));
            if (keys != null) {
                out.writeVarint(keys.size());
                keys.forEach(out::writeString);
            }
            if (sendsFetchSize(request)) {
                out.writeVarint(request.fetchSize());
            }
            writeSets(out, request, sets, batched ? Math.min(BATCH_BYTES, session.wire.maxMessageSize() / 2) : 0);
        });
    }

    /** Writes one set, and more while the request is smaller than the limit. A set that is like the one before has only its values. */
    private void writeSets(FieldWriter out, Request request, Iterator<List<Argument>> sets, int limit) {
        ParameterBlock block = server.parameters();
        List<Argument> model = null;
        List<WireParameter> parameters = List.of();
        int values = 0;
        do {
            List<Argument> set = sets.next();
            values += 1 + set.size();
            if (model != null && server.offers(Extension.COMPACT) && Binder.areAlike(model, set)) {
                out.writeVarint(0);
                for (int slot = 0; slot < set.size(); slot++) {
                    WireParameter parameter = parameters.get(slot);
                    block.writeLike(out, parameter, Binder.valueOf(set.get(slot), parameter.type()));
                }
            } else {
                model = set;
                parameters = Binder.bind(request, set, server);
                block.write(out, parameters, false);
            }
        } while (sets.hasNext() && out.size() < limit && values < BATCH_VALUES);
    }

    /** A statement often runs many times in a row. A long one is not kept. */
    private byte[] textOf(ParsedSql sql) {
        if (sql.equals(lastSql)) {
            return lastText;
        }
        byte[] text = ByteWriter.utf8(render(sql));
        if (text.length <= 4096) {
            lastSql = sql;
            lastText = text;
        }
        return text;
    }

    private static String render(ParsedSql sql) {
        return sql.render(slot -> ":" + sql.names().get(slot), "?");
    }

    private static void writeSql(FieldWriter out, byte[] text) {
        out.writeBigEndian(text.length, 4);
        out.writeBytes(text);
    }
}
