package io.sluice.oconnector;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.R2dbcException;
import io.sluice.oconnector.message.Codes;
import io.sluice.oconnector.message.WireParameter;
import io.sluice.oconnector.row.RowLayout;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.protocol.Request;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import io.sluice.protocol.row.RunBuilder;
import io.sluice.sql.Outline;
import io.sluice.transport.ByteWriter;
import io.sluice.transport.Inbox;
import io.sluice.transport.WireException;
import io.sluice.value.Remote;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The reply to a {@code Query} or {@code Execute} in the framed dialect. */
final class FramedReply extends QueryReply {
    private static final int STATUS_CANCELLED = 1;

    private final FramedSession session;
    private final RunBuilder run;
    private final boolean isExecute;
    private final boolean severalResults;
    private int resultIndex;
    private @Nullable RowLayout layout;

    /** A 1x1 table named RecordsAffected is an update's count or a query's row. Only its end tells, so it is held until then. */
    private boolean mayBeCount;

    private @Nullable RowRun heldRow;

    FramedReply(FramedSession session, ResultSink sink, Request request, List<String> keyColumns, boolean isExecute) {
        super(sink, request.sql().text(), keyColumns);
        this.session = session;
        this.run = session.runBuilder();
        this.isExecute = isExecute;
        Outline outline = request.sql().outline();
        this.severalResults = isExecute && (outline.isCompound() || outline.kind() == Outline.Kind.OTHER);
    }

    @Override
    boolean hasSeveralResults() {
        return severalResults;
    }

    @Override
    ByteWriter cancelMessage(boolean wholeStatement) {
        if (number >= 0) {
            return FramedSender.cancelMessage(
                    number, severalResults && !wholeStatement ? resultIndex : Codes.Stop.WHOLE_STATEMENT);
        }
        return FieldWriter.frame(Codes.Command.CANCEL_FETCH, payload -> {
            if (severalResults && !wholeStatement) {
                payload.writeVarint(resultIndex);
            }
        });
    }

    @Override
    public @Nullable Boolean read(Inbox inbox) {
        int code = Frames.code(inbox);
        int before = inbox.available();
        Boolean hasRun = read(inbox, code);
        if (code != Codes.Response.WAITING
                && (code != Codes.Response.WARNING || session.server.offers(Codes.Extension.WARNINGS_COUNT))) {
            bytesRead += before - inbox.available();
        }
        return hasRun;
    }

    private @Nullable Boolean read(Inbox inbox, int code) {
        if (!isExpected(code)) {
            throw Frames.unexpected(code, layout == null ? "in reply to a query" : "among rows");
        }
        if (layout != null && code == Codes.Response.STREAM_ROW) {
            readRows(inbox, layout);
            return null;
        }
        FieldReader payload = Frames.next(inbox);
        if (payload == null) {
            return null;
        }
        switch (code) {
            case Codes.Response.SUCCESS_WITH_DATA -> {
                readHeader(payload);
                return null;
            }
            case Codes.Response.WAITING -> {
                session.wire.send(FieldWriter.frame(Codes.Command.PROCEED, out -> out.writeVarint(number)));
                return null;
            }
            case Codes.Response.ROW_BLOCK -> {
                if (mayBeCount) {
                    releaseHeldRow();
                }
                if (sink.wantsRows()) {
                    sink.rows(requireNonNull(layout).scanBlock(payload));
                }
                return null;
            }
            case Codes.Response.WARNING -> {
                sink.warning(Frames.diagnostic(payload, true, session.server.offers(Codes.Extension.ERROR_FIELDS)));
                return null;
            }
            case Codes.Response.TAGGED_ROW -> {
                session.noteHeldValue();
                if (mayBeCount) {
                    releaseHeldRow();
                }
                if (sink.wantsRows()) {
                    sink.rows(requireNonNull(layout)
                            .scanTagged(payload.bytes(), payload.position(), payload.position() + payload.remaining()));
                }
                return null;
            }
            case Codes.Response.SUCCESS -> {
                Query.endResult(sink, 0, List.of(), List.of());
                return true;
            }
            case Codes.Response.ERROR -> {
                int fault = payload.hasRemaining() ? payload.bytes()[payload.position()] : 0;
                R2dbcException error = session.sender.readError(payload, sql);
                if (fault == Codes.Fault.NOT_RUN && number >= 0) {
                    sink.cancelConfirmed(false);
                    return false;
                }
                if (heldRow != null) {
                    releaseHeldRow();
                }
                return refuse(fault, error);
            }
            default -> {
                return readEnd(payload) ? null : true;
            }
        }
    }

    private boolean isExpected(int code) {
        return switch (code) {
            case Codes.Response.STREAM_END, Codes.Response.ERROR -> true;
            case Codes.Response.WARNING -> session.server.offers(Codes.Extension.WARNINGS);
            case Codes.Response.SUCCESS_WITH_DATA, Codes.Response.SUCCESS -> layout == null;
            case Codes.Response.WAITING -> layout == null && number >= 0;
            case Codes.Response.STREAM_ROW -> layout != null;
            case Codes.Response.TAGGED_ROW -> layout != null && session.server.offers(Codes.Extension.TAGGED_ROWS);
            case Codes.Response.ROW_BLOCK -> layout != null && session.server.offers(Codes.Extension.COMPACT);
            default -> false;
        };
    }

    private void readHeader(FieldReader payload) {
        layout = session.layoutOf(payload);
        Columns columns = layout.columns();
        mayBeCount = !isExecute
                && columns.size() == 1
                && columns.getColumnMetadata(0).name().equals(Codes.RECORDS_AFFECTED);
        if (!mayBeCount) {
            sink.beginRows(columns);
        }
    }

    /** Takes every whole row that has arrived, up to a full run. */
    private void readRows(Inbox inbox, RowLayout rows) {
        if (heldRow != null) {
            releaseHeldRow();
        }
        byte[] bytes = inbox.bytes();
        int start = inbox.position();
        int position = start;
        int width = rows.columns().size();
        boolean wanted = mayBeCount || sink.wantsRows();
        do {
            int end = Frames.end(inbox, position);
            if (end < 0) {
                break;
            }
            if (wanted) {
                rows.scan(bytes, position + Codes.FRAME_HEADER, end, run);
            }
            position = end;
        } while (position < inbox.end()
                && bytes[position] == Codes.Response.STREAM_ROW
                && !run.isFull(width)
                && !mayBeCount);
        if (position == start) {
            Frames.awaitRest(inbox);
            return;
        }
        inbox.advanceTo(position);
        if (mayBeCount) {
            heldRow = run.build(rows.columns(), bytes, position - start);
        } else {
            run.flush(rows.columns(), bytes, position - start, sink);
        }
    }

    private void releaseHeldRow() {
        RowRun row = heldRow;
        heldRow = null;
        mayBeCount = false;
        sink.beginRows(requireNonNull(layout).columns());
        if (row != null) {
            sink.rows(row);
        }
    }

    /** Returns true if another result follows. */
    private boolean readEnd(FieldReader payload) {
        int rowsAffected = payload.readVarint();
        List<WireParameter> returned =
                payload.hasRemaining() ? session.server.parameters().read(payload, true) : List.of();
        if (!returned.isEmpty() && returned.stream().anyMatch(parameter -> parameter.value() instanceof Remote)) {
            session.noteHeldValue();
        }
        boolean cancelled = payload.hasRemaining() && payload.readByte() == STATUS_CANCELLED;
        boolean more = isExecute && payload.hasRemaining() && payload.readByte() != 0;
        if (!more) {
            session.status.read(payload);
        } else if (payload.hasRemaining()) {
            session.status.readFacts(payload);
        }
        if (mayBeCount && rowsAffected < 0) {
            releaseHeldRow();
        }
        if (cancelled && !cancelSent) {
            if (more) {
                throw new WireException("it cancelled a result that nobody had cancelled");
            }
            throw ServerErrors.of(Codes.Fault.CANCELLED, "The server cancelled the result before its end", sql);
        }
        layout = null;
        mayBeCount = false;
        heldRow = null;
        cancelSent = isWhollyCancelled;
        if (cancelled) {
            sink.cancelConfirmed(true);
        }
        resultIndex++;
        Query.endResult(sink, rowsAffected, returned, cancelled ? List.of() : keyColumns);
        return more;
    }
}
