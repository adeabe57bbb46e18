package io.sluice.nuodb;

import io.r2dbc.spi.R2dbcException;
import io.sluice.protocol.ResultSink;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RunBuilder;
import io.sluice.protocol.row.ScannedRows;
import io.sluice.transport.Wire;
import io.sluice.transport.WireException;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** An open result set: its first rows come with its handle, and each further batch on request. */
final class Cursor {
    private final NuoDbChannel channel;
    private final String sql;
    private final ResultSink sink;
    private final long handle;
    private final int width;
    private final List<String> labels;
    private final FieldReader firstRows;
    private final RunBuilder run = new RunBuilder();
    private @Nullable Described known;

    /** Whether the server has described this very result, rather than an earlier one. */
    private boolean isConfirmed;

    private boolean begun;
    private boolean ended;

    /** Reads the start of a result set, which is the last thing in its reply. */
    Cursor(FieldReader in, NuoDbChannel channel, String sql, ResultSink sink) {
        this.channel = channel;
        this.sql = sql;
        this.sink = sink;
        handle = in.number();
        width = handle < 0 ? 0 : WireException.requireWithin(in.number(), Columns.MAX_COUNT, "the number of columns");
        labels = IntStream.range(0, width).mapToObj(label -> in.text()).toList();
        firstRows = in;
    }

    /** Closes the result set however it ends. */
    Mono<Void> deliver() {
        return deliver(null);
    }

    /** The statement, if one is given, keeps the columns, so that its next run need not ask for them. */
    Mono<Void> deliver(Handles.@Nullable Handle statement) {
        if (handle < 0) {
            return Mono.empty();
        }
        Described last = statement == null ? null : statement.described;
        known = last != null && last.matches(labels, channel.times) ? last : null;
        Mono<Void> rows = Mono.defer(() -> readBatch(firstRows, statement))
                .onErrorMap(WireException.class, this::closeOn)
                .then(sink.fetchPages(
                        () -> !ended,
                        () -> channel.call(Message.NEXT.with(handle), sql, in -> readBatch(in, statement))
                                .flatMap(rest -> rest)));
        return rows.onErrorComplete(failure -> !sink.wantsRows() && ServerErrors.isKilled(failure))
                .doOnTerminate(() -> channel.send(Message.CLOSE_RESULT_SET.with(handle)));
    }

    /** Hands the rows over at once if their columns are known. If not, the returned step asks for them first. */
    private Mono<Void> readBatch(FieldReader batch, Handles.@Nullable Handle statement) {
        if (known != null && (isConfirmed || known.fits(batch))) {
            readRows(batch, known.columns());
            return Mono.empty();
        }
        return channel.call(Message.GET_METADATA.with(handle), sql, metadata -> {
                    Columns columns = ColumnReader.describe(metadata, channel);
                    if (columns.size() != width) {
                        throw new WireException(
                                "it describes " + columns.size() + " columns of a result that has " + width);
                    }
                    known = new Described(labels, channel.times, columns);
                    isConfirmed = true;
                    if (statement != null) {
                        statement.described = known;
                    }
                    readRows(batch, columns);
                    return true;
                })
                .then();
    }

    private Throwable closeOn(WireException broken) {
        R2dbcException failure = Wire.unreadable(broken);
        channel.wire.close(failure);
        return failure;
    }

    private void readRows(FieldReader in, Columns columns) {
        if (!begun) {
            begun = true;
            sink.beginRows(columns);
        }
        while (in.hasRemaining() && !ended && sink.wantsRows()) {
            int start = in.position();
            ended = !scanRun(in);
            run.flush(columns, in.bytes(), in.position() - start, sink);
        }
    }

    /** Notes where the values lie, until the run is full or the batch ends. Returns false after the result's last row. */
    private boolean scanRun(FieldReader in) {
        while (in.hasRemaining() && !run.isFull(width)) {
            if (WireException.requireWithin(in.number(), 1, "the mark before a row") == 0) {
                return false;
            }
            int base = run.beginRow(width);
            int[] offsets = run.offsets();
            for (int column = 0; column < width; column++) {
                int offset = in.position();
                in.skipValue();
                offsets[base + column] = in.bytes()[offset] == Tag.NULL ? ScannedRows.NULL : offset;
            }
            run.endRow();
        }
        return true;
    }
}
