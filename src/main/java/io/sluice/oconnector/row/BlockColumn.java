package io.sluice.oconnector.row;

import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.FieldReader;
import io.sluice.oconnector.value.Fractions;
import io.sluice.protocol.row.ScannedRows;
import io.sluice.protocol.row.ValueReader;
import io.sluice.transport.WireException;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import org.jspecify.annotations.Nullable;

/** One column of a received block, whose bounds have been checked. It reads what {@link ColumnWriter} writes. */
abstract class BlockColumn {
    /** About the heap that each takes, apart from any offsets. */
    private static final int WEIGHT = 128;

    /** The value, as its column's {@link ValueReader} would give it. */
    abstract @Nullable Object value(int row, Class<?> wanted);

    long weight() {
        return WEIGHT;
    }

    /** Passes over the column's bytes. */
    static BlockColumn read(FieldReader in, int rows, RowLayout.Field field) {
        NullBits nulls = new NullBits(in, rows);
        int form = in.readByte();
        if (form == ColumnWriter.PLAIN) {
            return new Plain(in, rows, nulls, field);
        }
        if (form == ColumnWriter.PACKED && field.encoding() == Encoding.NUMBER) {
            return new Numbers(in, rows, nulls, field);
        }
        if (form == ColumnWriter.PACKED
                && (field.encoding() == Encoding.DATE_TIME || field.encoding() == Encoding.ZONED)) {
            return new Moments(in, rows, nulls, field);
        }
        throw new WireException("a column of a block has the form " + form + ", which its type cannot have");
    }

    private static final class NullBits {
        private final byte[] bytes;
        private final int start;
        private final int count;

        NullBits(FieldReader in, int rows) {
            int length =
                    WireException.requireWithin(in.readVarint(), (rows + 7) / 8, "the length of a column's null bits");
            bytes = in.bytes();
            start = in.skip(length);
            count = 8 * length;
        }

        boolean has(int row) {
            return row < count && (bytes[start + (row >> 3)] & (1 << (row & 7))) != 0;
        }
    }

    private static final class Plain extends BlockColumn {
        private final byte[] bytes;
        private final int[] offsets;
        private final ValueReader reader;

        Plain(FieldReader in, int rows, NullBits nulls, RowLayout.Field field) {
            bytes = in.bytes();
            offsets = new int[rows];
            reader = field.reader();
            int position = in.position();
            int limit = position + in.remaining();
            for (int row = 0; row < rows; row++) {
                if (nulls.has(row)) {
                    offsets[row] = ScannedRows.NULL;
                } else if (position < limit) {
                    offsets[row] = position;
                    position = field.encoding().end(bytes, position, limit, field.scale());
                } else {
                    throw new WireException("a block is shorter than its rows need");
                }
            }
            in.skip(position - in.position());
        }

        @Override
        @Nullable
        Object value(int row, Class<?> wanted) {
            int offset = offsets[row];
            return offset == ScannedRows.NULL ? null : reader.read(bytes, offset, wanted);
        }

        @Override
        long weight() {
            return super.weight() + 4L * offsets.length;
        }
    }

    private static final class Numbers extends BlockColumn {
        private final NullBits nulls;
        private final PackedLongs digits;
        private final PackedLongs scales;
        private final int leastScale;
        private final ColumnMeaning meaning;

        Numbers(FieldReader in, int rows, NullBits nulls, RowLayout.Field field) {
            this.nulls = nulls;
            digits = new PackedLongs(in, rows);
            scales = new PackedLongs(in, rows);
            leastScale = Math.max(field.scale(), 0);
            meaning = field.meaning();
        }

        @Override
        @Nullable
        Object value(int row, Class<?> wanted) {
            if (nulls.has(row)) {
                return null;
            }
            long unscaled = digits.get(row);
            long scale = scales.get(row);
            Class<?> type = meaning.decodedType(wanted);
            if (scale == 0 && type == Long.class) {
                return unscaled;
            }
            if (scale == 0 && type == Integer.class && (int) unscaled == unscaled) {
                return (int) unscaled;
            }
            if (scale < -ColumnWriter.MAX_PACKED_SCALE || scale > ColumnWriter.MAX_PACKED_SCALE) {
                throw new IllegalArgumentException("a number has an impossible scale");
            }
            BigDecimal number = BigDecimal.valueOf(unscaled, (int) scale);
            return meaning.of(scale < leastScale ? number.setScale(leastScale) : number, wanted);
        }
    }

    private static final class Moments extends BlockColumn {
        private static final int SECONDS_IN_DAY = 86_400;

        private final NullBits nulls;
        private final PackedLongs seconds;
        private final PackedLongs fractions;
        private final @Nullable PackedLongs offsets;
        private final int scale;
        private final ColumnMeaning meaning;
        /** Neighbouring rows are often of one day, and then share its date. */
        private final LocalDate firstDate;

        private final long firstDay;

        Moments(FieldReader in, int rows, NullBits nulls, RowLayout.Field field) {
            this.nulls = nulls;
            seconds = new PackedLongs(in, rows);
            fractions = new PackedLongs(in, rows);
            offsets = field.encoding() == Encoding.ZONED ? new PackedLongs(in, rows) : null;
            scale = field.scale();
            meaning = field.meaning();
            long day = Math.floorDiv(seconds.least(), SECONDS_IN_DAY);
            firstDay = ChronoField.EPOCH_DAY.range().isValidValue(day) ? day : 0;
            firstDate = LocalDate.ofEpochDay(firstDay);
        }

        @Override
        @Nullable
        Object value(int row, Class<?> wanted) {
            if (nulls.has(row)) {
                return null;
            }
            long second = seconds.get(row);
            long day = Math.floorDiv(second, SECONDS_IN_DAY);
            long fraction = fractions.get(row);
            LocalTime time = LocalTime.ofSecondOfDay(second - day * SECONDS_IN_DAY);
            LocalDateTime wall = LocalDateTime.of(
                    day == firstDay ? firstDate : LocalDate.ofEpochDay(day),
                    fraction == 0 ? time : time.withNano(Fractions.checkedNanos(fraction, scale)));
            return meaning.of(
                    offsets == null
                            ? wall
                            : wall.atOffset(ZoneOffset.ofTotalSeconds(Math.toIntExact(offsets.get(row)))),
                    wanted);
        }
    }
}
