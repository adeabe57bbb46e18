package io.sluice.bridge.wire;

import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Codes.Command;
import io.sluice.oconnector.message.Codes.Extension;
import io.sluice.oconnector.message.OptionsCodec;
import io.sluice.oconnector.message.ParameterBlock;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.TypedValues;
import io.sluice.protocol.TransactionOptions;
import io.sluice.protocol.row.Columns;
import io.sluice.transport.WireException;
import io.sluice.value.Remote;
import java.util.ArrayList;
import java.util.List;

/** Reads the requests of the specified dialect, and of its extensions, from their frames. */
final class FramedRequests {
    private final FieldReader in;
    private final ServerCodec codec;
    private final ParameterBlock block;
    private int parametersLeft;

    FramedRequests(FieldReader payload, ServerCodec codec, ParameterBlock block, int maxParameters) {
        this.codec = codec;
        this.block = block;
        this.in = payload;
        this.parametersLeft = maxParameters;
    }

    ClientRequest specified(int command) {
        return switch (command) {
            case Command.QUERY ->
                ClientRequest.Run.once(sql(), in.hasRemaining() ? parameters() : List.of(), ResultShape.SPECIFIED);
            case Command.CANCEL_FETCH -> ClientRequest.Cancel.ofLatest(Codes.Stop.WHOLE_STATEMENT);
            case Command.BEGIN -> new ClientRequest.Begin(TransactionOptions.NONE);
            case Command.COMMIT -> ClientRequest.Simple.COMMIT;
            case Command.ROLLBACK -> ClientRequest.Simple.ROLLBACK;
            default -> throw new WireException(String.format("there is no command 0x%02X", command));
        };
    }

    ClientRequest extended(int command) {
        return switch (command) {
            case Command.EXECUTE -> execute();
            case Command.CANCEL_FETCH ->
                in.hasRemaining() ? ClientRequest.Cancel.ofLatest(in.readVarint()) : specified(command);
            case Command.BEGIN ->
                in.hasRemaining() ? new ClientRequest.Begin(OptionsCodec.read(in)) : specified(command);
            case Command.CONFIGURE -> new ClientRequest.Configure(OptionsCodec.read(in));
            case Command.RESUME_AUTO_COMMIT -> ClientRequest.Simple.RESUME_AUTO_COMMIT;
            case Command.RESET_LOCK_WAIT -> ClientRequest.Simple.RESET_LOCK_WAIT;
            case Command.CANCEL_REQUEST -> new ClientRequest.Cancel(in.readVarint(), in.readVarint());
            case Command.PROCEED -> new ClientRequest.Proceed(in.readVarint());
            case Command.OPEN -> new ClientRequest.Open(TypedValues.readRemote(in));
            case Command.UPLOAD -> new ClientRequest.Upload(TypedValues.readRemote(in), in.readBytes(in.remaining()));
            case Command.FREE -> free();
            case Command.PING -> ClientRequest.Simple.PING;
            default -> specified(command);
        };
    }

    private ClientRequest execute() {
        int flags = in.readByte();
        String sql = sql();
        List<String> keys = (flags & Extension.WANTS_KEYS) == 0 ? null : keyColumns();
        int fetchSize = (flags & Extension.HAS_FETCH_SIZE) == 0
                ? 0
                : WireException.requireWithin(in.readVarint(), Integer.MAX_VALUE, "the fetch size");
        List<List<WireParameter>> sets = new ArrayList<>();
        do {
            List<WireParameter> set = parameters();
            sets.add(
                    set.isEmpty() && !sets.isEmpty() && codec.uses(Extension.COMPACT)
                            ? parametersLike(sets.get(sets.size() - 1))
                            : set);
        } while (in.hasRemaining());
        return new ClientRequest.Run(sql, sets, keys, fetchSize, ResultShape.EXTENDED);
    }

    private ClientRequest free() {
        List<Remote> values = new ArrayList<>();
        while (in.hasRemaining()) {
            WireException.requireWithin(values.size(), parametersLeft, "the number of values");
            values.add(TypedValues.readRemote(in));
        }
        return new ClientRequest.Free(values);
    }

    private String sql() {
        return in.readStrictUtf8((int) in.readBigEndian(4));
    }

    private List<String> keyColumns() {
        int count = WireException.requireWithin(in.readVarint(), Columns.MAX_COUNT, "the number of key columns");
        List<String> keys = new ArrayList<>();
        while (keys.size() < count) {
            keys.add(in.readString());
        }
        return keys;
    }

    private List<WireParameter> parameters() {
        int count = WireException.requireWithin(in.readVarint(), --parametersLeft, "the number of parameters");
        parametersLeft -= count;
        in.chargeElements(count + 1);
        List<WireParameter> parameters = new ArrayList<>(Math.min(count, 16));
        while (parameters.size() < count) {
            parameters.add(block.readOne(in, false));
        }
        return parameters;
    }

    private List<WireParameter> parametersLike(List<WireParameter> models) {
        parametersLeft -= WireException.requireWithin(models.size(), parametersLeft, "the number of parameters");
        in.chargeElements(models.size());
        List<WireParameter> parameters = new ArrayList<>(models.size());
        for (WireParameter model : models) {
            parameters.add(block.readLike(in, model));
        }
        return parameters;
    }
}
