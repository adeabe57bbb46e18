package io.sluice.oconnector.row;

import io.sluice.oconnector.value.Encoding;
import io.sluice.oconnector.value.FieldWriter;
import io.sluice.oconnector.value.Fractions;
import io.sluice.oconnector.value.NumberCodec;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Collects one column of a {@link RowBlock}. Its values keep the encoding that they have in a row, unless a subclass packs them. */
class ColumnWriter {
    static final int PLAIN = 0;
    static final int PACKED = 1;
    /** A decimal of a larger scale, either way, is not packed. */
    static final int MAX_PACKED_SCALE = 100;

    final int scale;
    final BitSet nulls = new BitSet();
    private final Encoding encoding;
    private final FieldWriter plain = new FieldWriter();
    private int lastRow = -1;
    private int sizeBeforeLastRow;

    private ColumnWriter(Encoding encoding, int scale) {
        this.encoding = encoding;
        this.scale = scale;
    }

    static ColumnWriter of(Encoding encoding, int scale) {
        return switch (encoding) {
            case NUMBER -> new Numbers(scale);
            case DATE_TIME, ZONED -> new Moments(encoding, scale);
            default -> new ColumnWriter(encoding, scale);
        };
    }

    /** Takes a value as {@link Encoding#write} does, and returns the bytes that it takes here. */
    int add(int row, Object value) {
        lastRow = row;
        sizeBeforeLastRow = plain.size();
        encoding.write(plain, value, scale);
        return plain.size() - sizeBeforeLastRow;
    }

    /** Returns the bytes that a null takes here. Among packed values it takes as many as they do. */
    final int addNull(int row) {
        nulls.set(row);
        return packedBytes();
    }

    /** About what each row takes where values are packed, or else 1. */
    int packedBytes() {
        return 1;
    }

    /** Forgets whatever was added for the row, which is the latest. */
    final void abandon(int row) {
        nulls.clear(row);
        if (lastRow == row) {
            plain.truncate(sizeBeforeLastRow);
            lastRow = -1;
        }
    }

    /** Writes the column, and is then empty. */
    final void drainTo(FieldWriter out, int rows) {
        out.writeCounted(nulls.toByteArray());
        if (nulls.cardinality() == rows || !writePacked(out, rows)) {
            out.writeByte(PLAIN);
            out.writeBytes(plain);
        }
        clear();
    }

    /** Returns false, with nothing written, if the values are not packed. */
    boolean writePacked(FieldWriter out, int rows) {
        return false;
    }

    void clear() {
        plain.clear();
        nulls.clear();
        lastRow = -1;
    }

    /** Numbers are packed as their digits and their scale, until one comes that has too many digits. */
    private static final class Numbers extends ColumnWriter {
        private final PackedLongs.Writer digits = new PackedLongs.Writer();
        private final PackedLongs.Writer scales = new PackedLongs.Writer();
        private boolean isPacked = true;

        Numbers(int scale) {
            super(Encoding.NUMBER, scale);
        }

        @Override
        int add(int row, Object value) {
            if (isPacked && value instanceof Long whole) {
                return pack(row, whole, 0);
            }
            if (isPacked
                    && value instanceof BigDecimal number
                    && number.precision() <= NumberCodec.LONG_DIGITS
                    && number.scale() >= -MAX_PACKED_SCALE
                    && number.scale() <= MAX_PACKED_SCALE) {
                return pack(row, NumberCodec.unscaled(number), number.scale());
            }
            if (isPacked) {
                unpackRowsBefore(row);
            }
            return super.add(row, value);
        }

        /** One number that cannot be packed makes the whole column plain. */
        private void unpackRowsBefore(int row) {
            for (int earlier = nulls.nextClearBit(0); earlier < row; earlier = nulls.nextClearBit(earlier + 1)) {
                super.add(earlier, BigDecimal.valueOf(digits.get(earlier), (int) scales.get(earlier)));
            }
            isPacked = false;
        }

        private int pack(int row, long unscaled, int ownScale) {
            digits.set(row, unscaled);
            scales.set(row, ownScale);
            return packedBytes();
        }

        @Override
        int packedBytes() {
            return Long.BYTES;
        }

        @Override
        boolean writePacked(FieldWriter out, int rows) {
            if (isPacked) {
                out.writeByte(PACKED);
                digits.write(out, rows, nulls);
                scales.write(out, rows, nulls);
            }
            return isPacked;
        }

        @Override
        void clear() {
            super.clear();
            isPacked = true;
        }
    }

    /** Moments are packed as the wall time's seconds from 1970, its fraction, and the offset if the column has one. */
    private static final class Moments extends ColumnWriter {
        private final PackedLongs.Writer seconds = new PackedLongs.Writer();
        private final PackedLongs.Writer fractions = new PackedLongs.Writer();
        private final PackedLongs.@Nullable Writer offsets;

        Moments(Encoding encoding, int scale) {
            super(encoding, scale);
            offsets = encoding == Encoding.ZONED ? new PackedLongs.Writer() : null;
        }

        @Override
        int add(int row, Object value) {
            LocalDateTime wall = offsets == null ? (LocalDateTime) value : ((OffsetDateTime) value).toLocalDateTime();
            fractions.set(row, wall.getNano() == 0 ? 0 : Fractions.toUnits(wall.getNano(), scale));
            seconds.set(row, wall.toEpochSecond(ZoneOffset.UTC));
            if (offsets != null) {
                offsets.set(row, ((OffsetDateTime) value).getOffset().getTotalSeconds());
            }
            return packedBytes();
        }

        @Override
        int packedBytes() {
            return Long.BYTES + Integer.BYTES;
        }

        @Override
        boolean writePacked(FieldWriter out, int rows) {
            out.writeByte(PACKED);
            seconds.write(out, rows, nulls);
            fractions.write(out, rows, nulls);
            if (offsets != null) {
                offsets.write(out, rows, nulls);
            }
            return true;
        }
    }
}
