package io.sluice.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sluice.oconnector.codec.Codes;
import io.sluice.oconnector.codec.Codes.OBridge;
import io.sluice.oconnector.codec.ColumnHeader;
import io.sluice.oconnector.codec.FieldReader;
import io.sluice.oconnector.codec.FieldWriter;
import io.sluice.oconnector.codec.ParameterBlock;
import io.sluice.oconnector.codec.WireParameter;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Underflow;
import io.sluice.transport.WireException;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** The server's side of the O-Bridge dialect, for that server's own clients. Unlike it, this writes the length of binary values. */
final class OBridgeDialect implements Dialect {
    private static final int BATCH_BYTES = 16 << 10;
    private static final int NO_BATCH = -1;
    private static final int SCHEMA_ONLY = 2;
    private static final int SINGLE_ROW = 8;

    private final ClientChannel channel;
    private final boolean compressed;
    private final int maxRequestSize;
    private int batchStart = NO_BATCH;

    OBridgeDialect(ClientChannel channel, int flags, int maxRequestSize) {
        this.channel = channel;
        this.compressed = flags == Codes.FLAG_COMPRESSION;
        this.maxRequestSize = maxRequestSize;
    }

    @Override
    public Credentials readLogin() throws IOException {
        int command = channel.readByte();
        if (command == OBridge.STRING_LOGIN) {
            return Credentials.parse(message(OBridge.MAX_CONNECTION_STRING + 2, FieldReader::readString));
        }
        if (command != OBridge.NAMED_LOGIN) {
            throw new WireException("the first request is not a login");
        }
        return message(
                3 * (OBridge.MAX_LOGIN_FIELD + 2),
                in -> new Credentials(in.readString(), in.readString(), in.readString()));
    }

    @Override
    public void acceptLogin(JdbcSession session) throws IOException {
        channel.write(new byte[] {Codes.Response.CONNECTION_SUCCESS, (byte) (compressed ? 1 : 0), Codes.VERSION}, 3);
        if (compressed) {
            channel.startZstd(false);
        }
    }

    @Override
    public ClientRequest read() throws IOException {
        while (true) {
            int command = channel.readByte();
            if (command == Codes.Command.CANCEL_FETCH) {
                return new ClientRequest.Cancel(ClientRequest.Cancel.WHOLE_STATEMENT);
            }
            // Anything else is passed over, as O-Bridge does: its client pads packets with zeros.
            if (command == Codes.Command.QUERY) {
                return readQuery();
            }
        }
    }

    private ClientRequest readQuery() throws IOException {
        int behaviour = channel.readByte();
        ClientRequest.Shape shape = (behaviour & SCHEMA_ONLY) != 0
                ? ClientRequest.Shape.COLUMNS_ONLY
                : (behaviour & SINGLE_ROW) != 0 ? ClientRequest.Shape.FIRST_ROW : ClientRequest.Shape.PLAIN;
        String sql = message(Math.min(maxRequestSize, OBridge.MAX_TEXT + 3), in -> in.readStrictUtf8(in.readVarint()));
        int count = WireException.requireWithin(
                message(5, FieldReader::readVarint), Limits.maxParameters(maxRequestSize), "the number of parameters");
        List<WireParameter> parameters = new ArrayList<>();
        int[] room = {maxRequestSize - sql.length()};
        while (parameters.size() < count) {
            parameters.add(message(room[0], in -> {
                WireParameter parameter = ParameterBlock.O_BRIDGE.readOne(in, false);
                room[0] -= in.position();
                return parameter;
            }));
        }
        return new ClientRequest.Run(sql, List.of(parameters), null, shape);
    }

    /** Nothing says how long a message is, so the parser is given more each time it runs out, and never a byte too many. */
    private <T> T message(int limit, Function<FieldReader, T> parser) throws IOException {
        ByteWriter bytes = new ByteWriter();
        while (true) {
            try {
                return parser.apply(new FieldReader(bytes.array(), 0, bytes.size()));
            } catch (Underflow incomplete) {
                bytes.writeBytes(channel.readBytes(
                        WireException.requireWithin(incomplete.neededEnd(), limit, "the size of a request's field")
                                - bytes.size()));
            }
        }
    }

    @Override
    public void success(FieldWriter out, ClientRequest request) {
        throw new IllegalStateException("The O-Bridge dialect has only queries");
    }

    @Override
    public void header(FieldWriter out, List<ColumnHeader> columns) {
        out.writeByte(OBridge.HEADER);
        ColumnHeader.writeAll(out, columns);
    }

    @Override
    public int beginRow(FieldWriter out) {
        return batchStart == NO_BATCH ? out.beginFrame(OBridge.ROWS) : out.size();
    }

    @Override
    public void endRow(FieldWriter out, int start) {
        batchStart = batchStart == NO_BATCH ? start : batchStart;
        if (out.size() - batchStart >= BATCH_BYTES) {
            seal(out);
        }
    }

    @Override
    public void seal(FieldWriter out) {
        if (batchStart != NO_BATCH) {
            out.setLittleEndian(batchStart + 1, out.size() - batchStart - Codes.FRAME_HEADER, 4);
            batchStart = NO_BATCH;
        }
    }

    @Override
    public void noRows(FieldWriter out, int rowsAffected, ClientRequest.Shape shape) {
        header(out, List.of());
    }

    @Override
    public void end(FieldWriter out, Ending ending, ClientRequest.Shape shape) {
        if (ending.cancelled()) {
            error(out, Codes.Fault.CANCELLED, Job.cancellation(), true);
            return;
        }
        out.writeByte(OBridge.END);
        out.writeVarint(ending.rowsAffected());
        ParameterBlock.O_BRIDGE.write(out, ending.returned(), true);
    }

    /** The .NET client knows no Oracle error once it has a header. */
    @Override
    public void error(FieldWriter out, int fault, SQLException failure, boolean afterHeader) {
        String message = asOracleMessage(failure);
        if (fault == Codes.Fault.STATEMENT_FAILED && !afterHeader && message.startsWith("ORA-")) {
            out.writeByte(OBridge.ORACLE_ERROR);
        } else {
            out.writeByte(Codes.Response.ERROR);
            out.writeByte(fault);
        }
        out.writeCounted(message.getBytes(UTF_8));
    }

    /** This dialect has no SQLSTATE, so its clients tell errors apart by Oracle's numbers, whatever the database. */
    private static String asOracleMessage(SQLException failure) {
        String message = String.valueOf(failure.getMessage());
        String state = requireNonNullElse(failure.getSQLState(), "");
        int code = switch (state) {
            case "23505" -> 1;
            case "23502" -> 1400;
            case "23513", "23514" -> 2290;
            case "23503", "23506" -> 2291;
            case "22001" -> 12899;
            case "22012" -> 1476;
            case "40001", "40P01" -> 60;
            case "42501", "90040", "90096" -> 1031;
            case "42S02", "42S04", "42P01" -> 942;
            case "42S22", "42703" -> 904;
            case "53300" -> 18;
            default -> state.startsWith("42") ? 900 : 0;
        };
        return code == 0 || message.startsWith("ORA-")
                ? message
                : String.format(Locale.ROOT, "ORA-%05d: %s", code, message);
    }
}
