package io.sluice.bridge.wire;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Codes.OBridge;
import io.sluice.oconnector.message.LoginOptions;
import io.sluice.oconnector.message.ParameterBlock;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Diagnostic;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Underflow;
import io.sluice.transport.WireException;
import io.sluice.transport.ZstdContexts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The server's side of the O-Bridge dialect, for that server's own clients. Unlike it, this writes the length of binary values. */
public final class OBridgeCodec implements ServerCodec {
    private static final int BATCH_BYTES = 16 << 10;
    private static final int NO_BATCH = -1;
    private static final int SCHEMA_ONLY = 2;
    private static final int SINGLE_ROW = 8;

    private final ClientStream stream;
    private final boolean compressed;
    private final int maxRequestSize;
    private int batchStart = NO_BATCH;
    private boolean afterHeader;

    public OBridgeCodec(ClientStream stream, int handshakeFlags, int maxRequestSize) {
        this.stream = stream;
        this.compressed = handshakeFlags == Codes.FLAG_COMPRESSION && ZstdContexts.isAvailable();
        this.maxRequestSize = maxRequestSize;
    }

    @Override
    public Login readLogin() throws IOException {
        int command = stream.readByte();
        if (command == OBridge.STRING_LOGIN) {
            return Login.parse(new Fields(OBridge.MAX_CONNECTION_STRING + 2, null).next(FieldReader::readString));
        }
        if (command != OBridge.NAMED_LOGIN) {
            throw new WireException("the first request is not a login");
        }
        return new Fields(3 * (OBridge.MAX_LOGIN_FIELD + 2), null)
                .next(in -> new Login(in.readString(), in.readString(), in.readString(), LoginOptions.NONE));
    }

    @Override
    public void acceptLogin(Welcome welcome) throws IOException {
        stream.write(new byte[] {Codes.Response.CONNECTION_SUCCESS, (byte) (compressed ? 1 : 0), Codes.VERSION}, 3);
        if (compressed) {
            stream.compressReplies();
        }
    }

    @Override
    public ClientRequest read(MemoryBudget.Reservation memory) throws IOException {
        while (true) {
            int command = stream.readByte();
            if (command == Codes.Command.CANCEL_FETCH) {
                return ClientRequest.Cancel.ofLatest(Codes.Stop.WHOLE_STATEMENT);
            }
            // Anything else is passed over, as O-Bridge does: its client pads packets with zeros.
            if (command == Codes.Command.QUERY) {
                return readQuery(new Fields(maxRequestSize, memory));
            }
        }
    }

    private ClientRequest readQuery(Fields fields) throws IOException {
        int behaviour = stream.readByte();
        ResultShape shape = (behaviour & SCHEMA_ONLY) != 0
                ? ResultShape.COLUMNS_ONLY
                : (behaviour & SINGLE_ROW) != 0 ? ResultShape.FIRST_ROW : ResultShape.PLAIN;
        String sql = fields.next(in -> in.readStrictUtf8(
                WireException.requireWithin(in.readVarint(), OBridge.MAX_TEXT, "the size of a statement")));
        int count = WireException.requireWithin(
                fields.next(FieldReader::readVarint),
                RequestBytes.maxParameters(maxRequestSize),
                "the number of parameters");
        List<WireParameter> parameters = new ArrayList<>();
        while (parameters.size() < count) {
            parameters.add(fields.next(in -> ParameterBlock.O_BRIDGE.readOne(in, false)));
        }
        return ClientRequest.Run.once(sql, parameters, shape);
    }

    @Override
    public void success(FieldWriter out, ClientRequest request, SessionStatus status) {
        throw new IllegalStateException("The O-Bridge dialect has only queries");
    }

    @Override
    public void header(FieldWriter out, List<ColumnHeader> columns) {
        out.writeByte(OBridge.HEADER);
        // The .NET client takes a plain TIMESTAMP for a string. A DATE has the same encoding.
        ColumnHeader.writeAll(
                out,
                columns.stream()
                        .map(column -> column.typeName().equals("TIMESTAMP") ? column.withTypeName("DATE") : column)
                        .toList());
        afterHeader = true;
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
    public void end(FieldWriter out, ResultEnd end, ResultShape shape, @Nullable SessionStatus status, boolean isLast) {
        if (end.content() == ResultEnd.Content.ROWS_UNTIL_CANCELLED) {
            error(out, Refusal.cancelled(), status);
            return;
        }
        if (end.content() == ResultEnd.Content.NO_ROWS) {
            header(out, List.of());
        }
        afterHeader = false;
        out.writeByte(OBridge.END);
        out.writeVarint(end.rowsAffected());
        ParameterBlock.O_BRIDGE.write(out, end.returned(), true);
    }

    /** The .NET client knows no Oracle error once it has a header. */
    @Override
    public void error(FieldWriter out, Refusal refusal, @Nullable SessionStatus status) {
        String message = asOracleMessage(refusal.reason());
        if (refusal.fault() == Codes.Fault.STATEMENT_FAILED && !afterHeader && message.startsWith("ORA-")) {
            out.writeByte(OBridge.ORACLE_ERROR);
        } else {
            out.writeByte(Codes.Response.ERROR);
            out.writeByte(refusal.fault());
        }
        out.writeCounted(shortened(message));
        afterHeader = false;
    }

    @Override
    public void takeBack() {
        afterHeader = false;
    }

    /** This dialect has no SQLSTATE, so its clients tell errors apart by Oracle's numbers, whatever the database. */
    private static String asOracleMessage(Diagnostic failure) {
        String message = failure.message();
        String state = requireNonNullElse(failure.sqlState(), "");
        int code = switch (state) {
            case "23505" -> 1;
            case "23000" -> failure.code() == 1062 ? 1 : 2290;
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

    /** The fields of one request. Nothing says how long one is, so its parser is given more each time it runs out, and never a byte too many. */
    private final class Fields {
        private final int limit;
        private final MemoryBudget.@Nullable Reservation memory;
        private int held;

        Fields(int limit, MemoryBudget.@Nullable Reservation memory) {
            this.limit = limit;
            this.memory = memory;
        }

        <T> T next(Function<FieldReader, T> parser) throws IOException {
            ByteWriter bytes = new ByteWriter();
            while (true) {
                try {
                    return parser.apply(new FieldReader(bytes.array(), 0, bytes.size()));
                } catch (Underflow incomplete) {
                    bytes.writeBytes(more(incomplete.neededEnd() - bytes.size()));
                }
            }
        }

        private byte[] more(int count) throws IOException {
            WireException.requireWithin((long) held + count, limit, "the size of a request");
            byte[] bytes = memory == null ? stream.readBytes(count) : RequestBytes.read(stream, count, held, memory);
            if (bytes == null) {
                // Without frames, the start of the next request cannot be found.
                throw new WireException(requireNonNull(memory)
                        .budget()
                        .refusal("it", RequestBytes.COPIES * ((long) held + count))
                        .message());
            }
            held += count;
            return bytes;
        }
    }
}
