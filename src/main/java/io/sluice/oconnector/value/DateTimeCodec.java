package io.sluice.oconnector.value;

import io.sluice.transport.ByteReader;
import io.sluice.transport.ByteWriter;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;

/** Dates and timestamps: a string of bits whose first four say which fields follow. */
final class DateTimeCodec {
    private static final int DATE_ONLY = 8;
    private static final int FRACTION = 4;
    private static final int OFFSET = 2;
    private static final int LONG_YEAR = 1;
    private static final int NEGATIVE_YEAR = 1 << 14;
    private static final int NEGATIVE_OFFSET = 1 << 10;

    private DateTimeCodec() {}

    static int length(byte first, int scale) {
        return (bitCount((first >> 4) & 0xF, scale) + 7) >> 3;
    }

    private static int bitCount(int flags, int scale) {
        return 4
                + yearBits(flags)
                + 9
                + ((flags & DATE_ONLY) == 0 ? 17 : 0)
                + ((flags & FRACTION) == 0 ? 0 : Fractions.bits(scale))
                + ((flags & OFFSET) == 0 ? 0 : 11);
    }

    private static int yearBits(int flags) {
        return (flags & LONG_YEAR) == 0 ? 8 : 15;
    }

    /** The wall time. */
    static LocalDateTime read(byte[] bytes, int start, int scale) {
        int flags = (bytes[start] >> 4) & 0xF;
        int date = bits(bytes, start, 4, yearBits(flags) + 9);
        int position = 4 + yearBits(flags) + 9;
        int time = 0;
        if ((flags & DATE_ONLY) == 0) {
            time = bits(bytes, start, position, 17);
            position += 17;
        }
        long nanos = (flags & FRACTION) == 0
                ? 0
                : Fractions.toNanos(bits(bytes, start, position, Fractions.bits(scale)), scale);
        return LocalDateTime.of(
                isoYear(date >> 9, flags),
                (date >> 5) & 0xF,
                date & 0x1F,
                time >> 12,
                (time >> 6) & 0x3F,
                time & 0x3F,
                Math.toIntExact(nanos));
    }

    static OffsetDateTime readZoned(byte[] bytes, int start, int scale) {
        int flags = (bytes[start] >> 4) & 0xF;
        int offset = (flags & OFFSET) == 0 ? 0 : bits(bytes, start, bitCount(flags, scale) - 11, 11);
        int minutes = offset >= NEGATIVE_OFFSET ? NEGATIVE_OFFSET - offset : offset;
        return read(bytes, start, scale).atOffset(ZoneOffset.ofTotalSeconds(60 * minutes));
    }

    /** Oracle has no year 0: its -1 is ISO's 0. */
    private static int isoYear(int field, int flags) {
        if ((flags & LONG_YEAR) == 0) {
            return 1900 + field;
        }
        if (field % NEGATIVE_YEAR == 0) {
            throw new DateTimeException("there is no year 0");
        }
        return field > NEGATIVE_YEAR ? NEGATIVE_YEAR - field + 1 : field;
    }

    private static int bits(byte[] bytes, int start, int position, int count) {
        return (int) (ByteReader.window(bytes, start + (position >> 3)) << (position & 7) >>> (Long.SIZE - count));
    }

    static void write(ByteWriter out, LocalDateTime wall, int offsetSeconds, int scale) {
        int year = wall.getYear();
        int magnitude = year > 0 ? year : 1 - year;
        if (magnitude >= NEGATIVE_YEAR) {
            throw new IllegalArgumentException("the year is outside the protocol's range of 16383 either way");
        }
        int minutes = Math.abs(offsetSeconds) / 60;
        if (offsetSeconds % 60 != 0 || minutes >= NEGATIVE_OFFSET) {
            throw new IllegalArgumentException("the offset is not a whole number of minutes up to 1023");
        }
        int time = (wall.getHour() << 12) | (wall.getMinute() << 6) | wall.getSecond();
        int fraction = Fractions.toUnits(wall.getNano(), scale);
        int flags = (time == 0 && fraction == 0 && minutes == 0 ? DATE_ONLY : 0)
                | (fraction == 0 ? 0 : FRACTION)
                | (minutes == 0 ? 0 : OFFSET)
                | (year < 1900 || year > 2155 ? LONG_YEAR : 0);
        Bits bits = new Bits(out);
        bits.put(flags, 4);
        bits.put((flags & LONG_YEAR) == 0 ? year - 1900 : magnitude | (year > 0 ? 0 : NEGATIVE_YEAR), yearBits(flags));
        bits.put((wall.getMonthValue() << 5) | wall.getDayOfMonth(), 9);
        if ((flags & DATE_ONLY) == 0) {
            bits.put(time, 17);
        }
        if (fraction != 0) {
            bits.put(fraction, Fractions.bits(scale));
        }
        if (minutes != 0) {
            bits.put(minutes | (offsetSeconds < 0 ? NEGATIVE_OFFSET : 0), 11);
        }
        bits.pad();
    }

    private static final class Bits {
        private final ByteWriter out;
        private long pending;
        private int count;

        Bits(ByteWriter out) {
            this.out = out;
        }

        void put(int value, int width) {
            pending = (pending << width) | value;
            for (count += width; count >= 8; count -= 8) {
                out.writeByte((int) (pending >>> (count - 8)));
            }
        }

        void pad() {
            put(0, -count & 7);
        }
    }
}
