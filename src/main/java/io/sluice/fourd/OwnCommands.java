package io.sluice.fourd;

import io.r2dbc.spi.RowMetadata;
import io.sluice.fourd.api.FourDCommands;
import io.sluice.protocol.Argument;
import io.sluice.protocol.CommandQueue;
import io.sluice.protocol.Positional;
import io.sluice.protocol.Request;
import io.sluice.protocol.row.Columns;
import io.sluice.sql.Outline;
import io.sluice.sql.ParsedSql;
import io.sluice.transport.ByteWriter;
import io.sluice.value.Codecs;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** PREPARE-STATEMENT and BULK-MODIFY. */
record OwnCommands(FourDChannel channel, CommandQueue queue, int maxBufferSize) implements FourDCommands {
    @Override
    public Mono<RowMetadata> describe(String sql, Object... values) {
        return queue.enqueue(() -> channel.call(
                Command.of(
                        "PREPARE-STATEMENT",
                        single(sql, values.length),
                        Arrays.stream(values).map(OwnCommands::argument).toList()),
                head -> ServerErrors.of(head, sql),
                head -> inbox -> Cursor.hasRows(head) ? Layout.of(head).columns() : new Columns(List.of())));
    }

    private static Argument argument(Object given) {
        Object value = Codecs.BUILT_IN.storedValue(given);
        return new Argument(value, Codecs.BUILT_IN.storedType(given.getClass()), null, Argument.Direction.IN);
    }

    private static Positional single(String sql, int values) {
        ParsedSql parsed = ParsedSql.parse(sql, FourDProtocol.SYNTAX);
        if (parsed.outline().isCompound() || parsed.names().size() != values) {
            throw new IllegalArgumentException("This takes one statement with " + values + " markers");
        }
        return Positional.split(Request.of(parsed)).get(0);
    }

    @Override
    public Mono<List<Integer>> modify(String query, Function<List<StoredRecord>, List<Change>> plan) {
        return queue.enqueue(() -> {
            Positional statement = single(query, 0);
            if (statement.outline().kind() != Outline.Kind.QUERY) {
                throw new IllegalArgumentException("BULK-MODIFY needs a query");
            }
            Records records = new Records(maxBufferSize);
            Cursor cursor = new Cursor(channel, statement.request(), records, records::view);
            return cursor.run(
                    Cursor.execute(statement, List.of(), channel.imageTypes),
                    () -> send(cursor, records.layout(), plan.apply(records.all())));
        });
    }

    private Mono<List<Integer>> send(Cursor cursor, Layout layout, List<Change> changes) {
        Command command = cursor.command("BULK-MODIFY").header("ROW-COUNT", changes.size());
        ByteWriter out = command.body;
        for (Change change : changes) {
            if (change instanceof Update update) {
                out.writeByte('1');
                out.writeLittleEndian(update.id(), 4);
                writeFields(out, layout, update.fields());
            } else if (change instanceof Insert insert) {
                out.writeByte('2');
                writeFields(out, layout, insert.fields());
            } else {
                out.writeByte('3');
                out.writeLittleEndian(((Delete) change).id(), 4);
            }
        }
        channel.wire.checkSize(out);
        int inserts = (int) changes.stream().filter(Insert.class::isInstance).count();
        return changes.isEmpty()
                ? Mono.just(List.of())
                : channel.call(
                        command,
                        cursor::refusal,
                        head -> Reply.fixed(
                                4 * inserts,
                                in -> IntStream.range(0, inserts)
                                        .mapToObj(index -> (int) in.readLittleEndian(4))
                                        .toList()));
    }

    private static void writeFields(ByteWriter out, Layout layout, Map<String, ? extends @Nullable Object> fields) {
        out.writeLittleEndian(fields.size(), 2);
        fields.forEach((name, value) -> {
            int index = layout.columns().indexOf(name);
            out.writeLittleEndian(index, 2);
            try {
                layout.types().get(index).writeCell(out, value == null ? null : Codecs.BUILT_IN.storedValue(value));
            } catch (IllegalArgumentException unfit) {
                throw new IllegalArgumentException("Cannot write field " + name + ": " + unfit.getMessage(), unfit);
            }
        });
    }
}
