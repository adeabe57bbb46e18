package io.sluice.bridge.wire;

import static java.util.Objects.requireNonNullElse;

import io.sluice.bridge.memory.MemoryBudget;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Codes.Command;
import io.sluice.oconnector.message.Codes.Extension;
import io.sluice.oconnector.message.Codes.Response;
import io.sluice.oconnector.message.Conditions;
import io.sluice.oconnector.message.LoginOptions;
import io.sluice.oconnector.message.OptionsCodec;
import io.sluice.oconnector.message.ParameterBlock;
import io.sluice.oconnector.message.SessionStatus;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.NumberCodec;
import io.sluice.protocol.Diagnostic;
import io.sluice.transport.ByteReader;
import io.sluice.transport.WireException;
import io.sluice.transport.ZstdContexts;
import io.sluice.value.Oversize;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The server's side of the specified dialect, and of its extensions. */
public final class FramedCodec implements ServerCodec {
    private static final int MAX_LOGIN = 16 << 10;

    private static final List<ColumnHeader> RECORDS_AFFECTED =
            List.of(ColumnHeader.of(Codes.RECORDS_AFFECTED, "NUMBER"));

    private final ClientStream stream;
    private final int maxRequestSize;
    private final boolean compressed;
    private final boolean extended;
    private volatile int extensionsInUse;
    private volatile int longReply = Integer.MAX_VALUE;
    private volatile int largestRow = Integer.MAX_VALUE;
    private @Nullable SessionStatus lastStatus;
    private int transactions;
    /** The columns of the latest header that the client has been sent. */
    private @Nullable List<ColumnHeader> lastColumns;

    public FramedCodec(ClientStream stream, int handshakeFlags, int maxRequestSize) {
        this.stream = stream;
        this.maxRequestSize = maxRequestSize;
        this.compressed = (handshakeFlags & Codes.FLAG_COMPRESSION) != 0 && ZstdContexts.isAvailable();
        this.extended = (handshakeFlags & Codes.FLAG_EXTENSIONS) != 0;
    }

    @Override
    public Login readLogin() throws IOException {
        int command = stream.readByte();
        FieldReader in = new FieldReader(stream.readBytes(length(MAX_LOGIN)));
        Login login = switch (command) {
            case Command.CONNECT_FULL -> Login.parse(in.readString());
            case Command.CONNECT_NAMED ->
                new Login(in.readString(), in.readString(), in.readString(), LoginOptions.NONE);
            default -> throw new WireException("the first request is not a login");
        };
        return extended && in.hasRemaining() ? login.with(LoginOptions.read(in)) : login;
    }

    @Override
    public void acceptLogin(Welcome welcome) throws IOException {
        FieldWriter reply = FieldWriter.frame(Response.CONNECTION_SUCCESS, out -> {
            out.writeByte(compressed ? 1 : 0);
            if (extended) {
                out.writeVarint(Extension.ALL);
                out.writeString(welcome.product().name());
                out.writeString(welcome.product().version());
                out.writeByte(OptionsCodec.code(welcome.status().facts().isolation()));
                welcome.status().write(out, null);
                out.writeVarint(welcome.ignoredOptions().size());
                welcome.ignoredOptions().forEach(out::writeString);
            }
        });
        lastStatus = welcome.status();
        stream.write(reply.array(), reply.size());
        if (compressed) {
            stream.compressReplies();
            stream.decompressRequests();
        }
    }

    @Override
    public ClientRequest read(MemoryBudget.Reservation memory) throws IOException {
        int command = stream.readByte();
        while (extended && command == Command.USE_EXTENSIONS) {
            FieldReader choice = new FieldReader(stream.readBytes(length(MAX_LOGIN)));
            extensionsInUse = choice.readVarint();
            largestRow = choice.hasRemaining() ? Math.max(0, choice.readVarint()) : largestRow;
            longReply = choice.hasRemaining() ? choice.readVarint() : longReply;
            if (uses(Extension.COMPACT)) {
                stream.compressRepliesSingly();
            }
            command = stream.readByte();
        }
        if (command != Command.CONDITIONS || !uses(Extension.PIPELINING)) {
            return read(command, length(maxRequestSize), memory);
        }
        Conditions conditions = Conditions.read(new FieldReader(stream.readBytes(length(MAX_LOGIN))));
        command = stream.readByte();
        int length = length(maxRequestSize);
        return new ClientRequest.Conditional(read(command, length, memory), conditions, length);
    }

    private ClientRequest read(int command, int length, MemoryBudget.Reservation memory) throws IOException {
        byte[] payload = RequestBytes.read(stream, length, 0, memory);
        Refusal refusal;
        try {
            if (payload != null) {
                FieldReader fields = new FieldReader(payload);
                fields.limitValues(values -> memory.resize(RequestBytes.COPIES * (length + values)));
                FramedRequests requests =
                        new FramedRequests(fields, this, parameters(), RequestBytes.maxParameters(maxRequestSize));
                return extended ? requests.extended(command) : requests.specified(command);
            }
            refusal = tooLarge(length, 0, memory);
        } catch (Oversize values) {
            refusal = tooLarge(length, values.needed(), memory);
        } catch (WireException malformed) {
            refusal = Refusal.ofRequest("The bridge cannot read the request: " + malformed.getMessage(), "HY000");
        }
        // A cancel never has a reply, not even a bad one.
        if (command == Command.CANCEL_REQUEST || command == Command.PROCEED) {
            throw new WireException("a message without a reply is malformed");
        }
        return command == Command.CANCEL_FETCH
                ? ClientRequest.Cancel.ofLatest(Codes.Stop.WHOLE_STATEMENT)
                : new ClientRequest.Refused(refusal);
    }

    private static Refusal tooLarge(int length, long values, MemoryBudget.Reservation memory) {
        memory.close();
        return new Refusal(
                Codes.Fault.STATEMENT_FAILED,
                memory.budget().refusal("A request of " + length + " bytes", RequestBytes.COPIES * (length + values)));
    }

    private int length(int limit) throws IOException {
        return WireException.requireWithin(
                ByteReader.bigEndian(stream.readBytes(4), 0, 4), limit, "the size of a request");
    }

    @Override
    public boolean uses(int extension) {
        return (extensionsInUse & extension) != 0;
    }

    @Override
    public int largestRow() {
        return largestRow;
    }

    @Override
    public int longReply() {
        return longReply;
    }

    private ParameterBlock parameters() {
        return uses(Extension.TYPED_VALUES) ? ParameterBlock.TYPED : ParameterBlock.FRAMED;
    }

    @Override
    public void success(FieldWriter out, ClientRequest request, SessionStatus status) {
        boolean begun = request instanceof ClientRequest.Begin;
        out.writeFrame(begun ? Response.TRANSACTION_ACCEPTED : Response.SUCCESS, payload -> {
            if (begun) {
                payload.writeString(Integer.toString(++transactions));
            }
            writeStatus(payload, status);
        });
    }

    @Override
    public void header(FieldWriter out, List<ColumnHeader> columns) {
        int start = out.beginFrame(Response.SUCCESS_WITH_DATA);
        if (!uses(Extension.COMPACT) || !columns.equals(lastColumns)) {
            ColumnHeader.writeAll(out, columns);
        }
        out.endFrame(start);
        lastColumns = columns;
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
    public void end(FieldWriter out, ResultEnd end, ResultShape shape, @Nullable SessionStatus status, boolean isLast) {
        if (end.content() == ResultEnd.Content.NO_ROWS && shape != ResultShape.EXTENDED) {
            header(out, RECORDS_AFFECTED);
            out.writeFrame(Response.STREAM_ROW, row -> {
                row.writeByte(1);
                NumberCodec.write(row, end.rowsAffected());
            });
        }
        out.writeFrame(Response.STREAM_END, payload -> {
            payload.writeVarint(end.rowsAffected());
            parameters().write(payload, end.returned(), true);
            payload.writeByte(end.content() == ResultEnd.Content.ROWS_UNTIL_CANCELLED ? 1 : 0);
            if (shape == ResultShape.EXTENDED) {
                payload.writeByte(isLast ? 0 : 1);
            }
            if (isLast
                    || (status != null
                            && (lastStatus == null || !lastStatus.facts().equals(status.facts())))) {
                writeStatus(payload, status);
            }
        });
    }

    @Override
    public void error(FieldWriter out, Refusal refusal, @Nullable SessionStatus status) {
        out.writeFrame(Response.ERROR, payload -> {
            payload.writeByte(refusal.fault());
            if (extended) {
                writeDiagnostic(payload, refusal.reason());
            } else {
                payload.writeCounted(shortened(refusal.reason().message()));
            }
            writeStatus(payload, status);
        });
    }

    /** Facts and a header may have been among it, so they are sent again. */
    @Override
    public void takeBack() {
        lastStatus = null;
        lastColumns = null;
    }

    @Override
    public void warning(FieldWriter out, Diagnostic warning) {
        out.writeFrame(Response.WARNING, payload -> writeDiagnostic(payload, warning));
    }

    private void writeDiagnostic(FieldWriter out, Diagnostic diagnostic) {
        out.writeCounted(shortened(diagnostic.message()));
        out.writeString(requireNonNullElse(diagnostic.sqlState(), ""));
        out.writeVarint(diagnostic.code());
        if (uses(Extension.ERROR_FIELDS)) {
            out.writeVarint(diagnostic.fields().size());
            diagnostic.fields().forEach((name, value) -> {
                out.writeString(name);
                out.writeCounted(shortened(value));
            });
        }
    }

    private void writeStatus(FieldWriter out, @Nullable SessionStatus status) {
        if (status != null && uses(Extension.SESSION_STATUS)) {
            status.write(out, lastStatus);
            lastStatus = status;
        }
    }
}
