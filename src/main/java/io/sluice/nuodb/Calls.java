package io.sluice.nuodb;

import io.sluice.protocol.Argument;
import io.sluice.protocol.Errors;
import io.sluice.protocol.Positional;
import io.sluice.protocol.row.Column;
import io.sluice.protocol.row.Columns;
import io.sluice.protocol.row.RowRun;
import io.sluice.protocol.row.ScannedRows;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The out-parameters of one call of a procedure.
 *
 * @param indexes the markers that return a value
 */
record Calls(Positional statement, List<Argument> arguments, List<Integer> indexes, NuoDbChannel channel) {
    /** The codes of {@code java.sql.Types}. Any other type is asked for as text. */
    private static final Map<Class<?>, Integer> TYPES = Map.of(
            Short.class,
            5,
            Integer.class,
            4,
            Long.class,
            -5,
            BigDecimal.class,
            3,
            Double.class,
            8,
            Boolean.class,
            16,
            ByteBuffer.class,
            -3,
            LocalDate.class,
            91,
            LocalTime.class,
            92,
            LocalDateTime.class,
            93);

    private static final int VARCHAR = 12;
    private static final int TIMESTAMP = 93;
    private static final int NO_SCALE = -1;

    /** Returns null if nothing is returned. */
    static @Nullable Calls of(Positional statement, List<Argument> arguments, NuoDbChannel channel) {
        List<Integer> indexes = IntStream.range(0, statement.slots().length)
                .filter(index -> arguments.get(statement.slots()[index]).direction() != Argument.Direction.IN)
                .boxed()
                .toList();
        if (!indexes.isEmpty() && channel.version < Version.CALLS) {
            throw Errors.unsupported("This version of " + NuoDbProtocol.NAME, "out-parameters");
        }
        return indexes.isEmpty() ? null : new Calls(statement, arguments, indexes, channel);
    }

    /** One that is only returned is sent as a null. */
    static List<Argument> asInput(List<Argument> arguments) {
        return arguments.stream().allMatch(argument -> argument.direction() == Argument.Direction.IN)
                ? arguments
                : arguments.stream()
                        .map(argument -> new Argument(
                                argument.value(), argument.javaType(), argument.sqlType(), Argument.Direction.IN))
                        .toList();
    }

    FieldWriter declare(FieldWriter message) {
        message.number(indexes.size());
        indexes.forEach(index -> message.number(index)
                .number(typeAt(index) == OffsetDateTime.class ? TIMESTAMP : TYPES.getOrDefault(typeAt(index), VARCHAR))
                .number(NO_SCALE));
        return message;
    }

    RowRun read(FieldReader in) {
        int[] offsets = new int[indexes.size()];
        Arrays.fill(offsets, ScannedRows.NULL);
        int start = in.position();
        for (long left = in.number(); left > 0; left--) {
            int place = indexes.indexOf((int) in.number());
            int offset = in.position();
            in.skipValue();
            if (place >= 0 && in.bytes()[offset] != Tag.NULL) {
                offsets[place] = offset;
            }
        }
        List<Column> columns = indexes.stream()
                .map(index -> Column.of(
                        statement.request().sql().names().get(statement.slots()[index]),
                        Column.otherType(typeAt(index).getSimpleName(), typeAt(index)),
                        typeAt(index),
                        typeAt(index).getSimpleName(),
                        new ColumnReader(typeAt(index), 0, channel.version, channel.times)))
                .toList();
        return new ScannedRows(new Columns(columns), in.bytes(), offsets, 1, in.position() - start);
    }

    private Class<?> typeAt(int index) {
        return arguments.get(statement.slots()[index]).javaType();
    }
}
