package io.sluice.oconnector;

import io.r2dbc.spi.R2dbcException;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.Codes.OBridge;
import io.sluice.oconnector.message.ParameterBlock;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.row.ColumnHeader;
import io.sluice.oconnector.row.RowLayout;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.protocol.Errors;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.RunBuilder;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Inbox;
import io.sluice.transport.Underflow;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The reply to a query in the O-Bridge dialect. A message ends where its fields end, so one that is cut is read again later. */
final class OBridgeReply extends QueryReply {
    /** An unreadable result is skipped up to this size, since a cancel may cost the connection. */
    private static final int SKIPPED_BEFORE_CANCEL = 4 << 20;

    private final OBridgeSession session;
    private final boolean binaryColumns;
    private @Nullable RowLayout layout;
    private @Nullable R2dbcException unreadable;
    private long skipped;

    OBridgeReply(OBridgeSession session, ResultSink sink, String sql, List<String> keyColumns, boolean binaryColumns) {
        super(sink, sql, keyColumns);
        this.session = session;
        this.binaryColumns = binaryColumns;
    }

    @Override
    ByteWriter cancelMessage(boolean wholeStatement) {
        ByteWriter out = new ByteWriter();
        out.writeByte(Codes.Command.CANCEL_FETCH);
        return out;
    }

    @Override
    public @Nullable Boolean read(Inbox inbox) {
        FieldReader in = new FieldReader(inbox.bytes(), inbox.position(), inbox.end());
        Supplier<@Nullable Boolean> message;
        try {
            message = parse(in, inbox);
        } catch (Underflow incomplete) {
            inbox.await(incomplete.neededEnd() - inbox.position());
            return null;
        }
        inbox.advanceTo(in.position());
        return message.get();
    }

    /** The server has said "cancelled", and is still there. */
    void confirmCancel() {
        if (unreadable != null) {
            throw unreadable;
        }
        endAsCancelled();
    }

    /** The error for a connection that was lost after a cancel. */
    Throwable explain(Throwable loss) {
        return unreadable != null ? unreadable : loss;
    }

    /** Reads a whole message without any effect, and returns what is to be done about it. */
    private Supplier<@Nullable Boolean> parse(FieldReader in, Inbox inbox) {
        int code = in.readByte();
        RowLayout rows = layout;
        if (code == OBridge.HEADER && rows == null) {
            List<ColumnHeader> headers = ColumnHeader.readAll(in);
            return () -> begin(new RowLayout(headers));
        }
        if (code == OBridge.ROWS && rows != null) {
            int length = inbox.checkLength(in.readLittleEndian(4));
            int start = in.skip(length);
            return () -> readRows(rows, in.bytes(), start, start + length);
        }
        if (code == OBridge.END) {
            int rowsAffected = in.readVarint();
            List<WireParameter> returned = ParameterBlock.O_BRIDGE.read(in, true);
            return () -> end(rowsAffected, returned);
        }
        int fault = switch (code) {
            case Codes.Response.ERROR -> in.readByte();
            case OBridge.ORACLE_ERROR -> Codes.Fault.STATEMENT_FAILED;
            case OBridge.CANCELLED -> Codes.Fault.CANCELLED;
            default -> throw Frames.unexpected(code, rows == null ? "in reply to a query" : "among rows");
        };
        R2dbcException error = ServerErrors.of(fault, in.readString(), sql);
        return () -> {
            if (code == Codes.Response.ERROR && fault == Codes.Fault.CANCELLED && cancelSent) {
                return false;
            }
            if (unreadable != null) {
                throw unreadable;
            }
            return refuse(fault, error);
        };
    }

    private @Nullable Boolean begin(RowLayout rows) {
        layout = rows;
        Optional<Column> binary = binaryColumns ? Optional.empty() : rows.firstBinaryColumn();
        if (binary.isPresent()) {
            String name = binary.get().name();
            unreadable = Errors.Kind.GENERAL.exception(
                    "Column " + name
                            + " is binary, and O-Bridge writes binary values without their length, so its rows cannot be read. Select RAWTOHEX("
                            + name + ") instead, or set binaryColumns=true for a server that writes the length",
                    "0A000",
                    0,
                    sql);
        } else if (rows.columns().size() > 0) {
            sink.beginRows(rows.columns());
        }
        return null;
    }

    private @Nullable Boolean readRows(RowLayout rows, byte[] bytes, int start, int end) {
        if (unreadable != null) {
            skipped += end - start;
            if (skipped > SKIPPED_BEFORE_CANCEL) {
                cancel(session.wire, true);
            }
            return null;
        }
        RunBuilder run = session.runBuilder();
        int position = start;
        while (position < end && sink.wantsRows()) {
            int runStart = position;
            while (position < end && !run.isFull(rows.columns().size())) {
                position = rows.scan(bytes, position, end, run);
            }
            run.flush(rows.columns(), bytes, position - runStart, sink);
        }
        return null;
    }

    private Boolean end(int rowsAffected, List<WireParameter> returned) {
        if (unreadable != null) {
            throw unreadable;
        }
        // .NET reports -1 for DDL and blocks, which the framed dialect reports as updates of 0.
        boolean hasRows = layout != null && layout.columns().size() > 0;
        Query.endResult(
                sink,
                hasRows || !keyColumns.isEmpty() ? rowsAffected : Math.max(0, rowsAffected),
                returned,
                keyColumns);
        return true;
    }
}
