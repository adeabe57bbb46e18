package io.sluice.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sluice.oconnector.codec.Codes;
import io.sluice.oconnector.codec.Codes.Command;
import io.sluice.oconnector.codec.Codes.Response;
import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.FieldReader;
import io.sluice.oconnector.codec.FieldWriter;
import io.sluice.oconnector.codec.NumberCodec;
import io.sluice.oconnector.codec.OptionsCodec;
import io.sluice.oconnector.codec.ParameterBlock;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.protocol.Columns;
import io.sluice.protocol.Product;
import io.sluice.protocol.TransactionOptions;
import io.sluice.transport.ByteReader;
import io.sluice.transport.WireException;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** The server's side of the specified dialect, and of its extensions. */
final class FramedDialect implements Dialect {
    private static final int MAX_LOGIN = 16 << 10;
    private static final List<ColumnHeader> RECORDS_AFFECTED =
            List.of(ColumnHeader.of(Codes.RECORDS_AFFECTED, "NUMBER"));

    private final ClientChannel channel;
    private final int maxRequestSize;
    private final boolean compressed;
    private final boolean extended;
    private int transactions;
    private int parametersLeft;

    FramedDialect(ClientChannel channel, int flags, int maxRequestSize) {
        this.channel = channel;
        this.maxRequestSize = maxRequestSize;
        this.compressed = (flags & Codes.FLAG_COMPRESSION) != 0;
        this.extended = (flags & Codes.FLAG_EXTENSIONS) != 0;
    }

    @Override
    public Credentials readLogin() throws IOException {
        int command = channel.readByte();
        FieldReader in = payload(MAX_LOGIN);
        return switch (command) {
            case Command.CONNECT_FULL -> Credentials.parse(in.readString());
            case Command.CONNECT_NAMED -> new Credentials(in.readString(), in.readString(), in.readString());
            default -> throw new WireException("the first request is not a login");
        };
    }

    @Override
    public void acceptLogin(JdbcSession session) throws IOException, SQLException {
        Product product = session.product();
        FieldWriter reply = FieldWriter.frame(Response.CONNECTION_SUCCESS, out -> {
            out.writeByte(compressed ? 1 : 0);
            if (extended) {
                out.writeVarint(Codes.Extension.ALL);
                out.writeString(product.name());
                out.writeString(product.version());
                out.writeByte(OptionsCodec.code(session.transactions().defaultIsolation()));
            }
        });
        channel.write(reply.array(), reply.size());
        if (compressed) {
            channel.startZstd(true);
        }
    }

    @Override
    public ClientRequest read() throws IOException {
        int command = channel.readByte();
        FieldReader in = payload(maxRequestSize);
        parametersLeft = Limits.maxParameters(maxRequestSize);
        try {
            return switch (command) {
                case Command.QUERY ->
                    new ClientRequest.Run(
                            sql(in),
                            List.of(in.hasRemaining() ? parameters(in) : List.of()),
                            null,
                            ClientRequest.Shape.SPECIFIED);
                case Command.CANCEL_FETCH ->
                    new ClientRequest.Cancel(
                            extended && in.hasRemaining() ? in.readVarint() : ClientRequest.Cancel.WHOLE_STATEMENT);
                case Command.BEGIN ->
                    new ClientRequest.Begin(
                            extended && in.hasRemaining() ? OptionsCodec.read(in) : TransactionOptions.NONE);
                case Command.COMMIT -> ClientRequest.Simple.COMMIT;
                case Command.ROLLBACK -> ClientRequest.Simple.ROLLBACK;
                default -> readExtension(command, in);
            };
        } catch (WireException malformed) {
            // A cancel never has a reply, not even a bad one.
            return command == Command.CANCEL_FETCH
                    ? new ClientRequest.Cancel(ClientRequest.Cancel.WHOLE_STATEMENT)
                    : new ClientRequest.Invalid(String.valueOf(malformed.getMessage()));
        }
    }

    private ClientRequest readExtension(int command, FieldReader in) {
        return switch (extended ? command : -1) {
            case Command.EXECUTE -> readExecute(in);
            case Command.CONFIGURE -> new ClientRequest.Configure(OptionsCodec.read(in));
            case Command.PING -> ClientRequest.Simple.PING;
            default -> throw new WireException(String.format("there is no command 0x%02X", command));
        };
    }

    private ClientRequest readExecute(FieldReader in) {
        boolean wantsKeys = (in.readByte() & Codes.Extension.WANTS_KEYS) != 0;
        String sql = sql(in);
        List<String> keys = new ArrayList<>();
        for (int left = wantsKeys
                        ? WireException.requireWithin(in.readVarint(), Columns.MAX_COUNT, "the number of key columns")
                        : 0;
                left > 0;
                left--) {
            keys.add(in.readString());
        }
        List<List<WireParameter>> sets = new ArrayList<>();
        do {
            sets.add(parameters(in));
        } while (in.hasRemaining());
        return new ClientRequest.Run(sql, sets, wantsKeys ? keys : null, ClientRequest.Shape.EXTENDED);
    }

    private static String sql(FieldReader in) {
        return in.readStrictUtf8((int) in.readBigEndian(4));
    }

    private List<WireParameter> parameters(FieldReader in) {
        int count = WireException.requireWithin(in.readVarint(), --parametersLeft, "the number of parameters");
        parametersLeft -= count;
        List<WireParameter> parameters = new ArrayList<>(Math.min(count, 16));
        while (parameters.size() < count) {
            parameters.add(ParameterBlock.FRAMED.readOne(in, false));
        }
        return parameters;
    }

    private FieldReader payload(int limit) throws IOException {
        long length = ByteReader.bigEndian(channel.readBytes(4), 0, 4);
        return new FieldReader(channel.readBytes(WireException.requireWithin(length, limit, "the size of a request")));
    }

    @Override
    public void success(FieldWriter out, ClientRequest request) {
        if (request instanceof ClientRequest.Begin) {
            out.writeFrame(
                    Response.TRANSACTION_ACCEPTED, payload -> payload.writeString(Integer.toString(++transactions)));
        } else {
            out.endFrame(out.beginFrame(Response.SUCCESS));
        }
    }

    @Override
    public void header(FieldWriter out, List<ColumnHeader> columns) {
        out.writeFrame(Response.SUCCESS_WITH_DATA, payload -> ColumnHeader.writeAll(payload, columns));
    }

    @Override
    public int beginRow(FieldWriter out) {
        return out.beginFrame(Response.STREAM_ROW);
    }

    @Override
    public void endRow(FieldWriter out, int start) {
        out.endFrame(start);
    }

    @Override
    public void noRows(FieldWriter out, int rowsAffected, ClientRequest.Shape shape) {
        if (shape != ClientRequest.Shape.EXTENDED) {
            header(out, RECORDS_AFFECTED);
            out.writeFrame(Response.STREAM_ROW, row -> {
                row.writeByte(1);
                NumberCodec.write(row, rowsAffected);
            });
        }
    }

    @Override
    public void end(FieldWriter out, Ending ending, ClientRequest.Shape shape) {
        out.writeFrame(Response.STREAM_END, payload -> {
            payload.writeVarint(ending.rowsAffected());
            ParameterBlock.FRAMED.write(payload, ending.returned(), true);
            payload.writeByte(ending.cancelled() ? 1 : 0);
            if (shape == ClientRequest.Shape.EXTENDED) {
                payload.writeByte(ending.more() ? 1 : 0);
            }
        });
    }

    @Override
    public void error(FieldWriter out, int fault, SQLException failure, boolean afterHeader) {
        out.writeFrame(Response.ERROR, payload -> {
            payload.writeByte(fault);
            payload.writeCounted(String.valueOf(failure.getMessage()).getBytes(UTF_8));
            if (extended) {
                payload.writeString(requireNonNullElse(failure.getSQLState(), ""));
                payload.writeVarint(failure.getErrorCode());
            }
        });
    }
}
