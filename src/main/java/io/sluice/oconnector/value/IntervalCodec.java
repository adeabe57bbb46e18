package io.sluice.oconnector.value;

import io.sluice.transport.WireException;
import java.time.Duration;
import java.time.Period;

/** Intervals: a byte of flags, then a varint for each field that is not zero. */
final class IntervalCodec {
    static final int DAY_FIELDS = 5;
    static final int YEAR_FIELDS = 2;
    private static final int NEGATIVE = 0x80;

    private IntervalCodec() {}

    static int[] readFields(FieldReader in, int count) {
        int flags = in.readByte();
        int[] fields = new int[count];
        for (int index = 0; index < count; index++) {
            int magnitude = (flags & (1 << index)) == 0
                    ? 0
                    : WireException.requireWithin(in.readVarint(), Integer.MAX_VALUE, "a field of an interval");
            fields[index] = (flags & NEGATIVE) == 0 ? magnitude : -magnitude;
        }
        return fields;
    }

    static Duration readDuration(FieldReader in, int scale) {
        int[] fields = readFields(in, DAY_FIELDS);
        if (fields[4] != 0 && (scale < 1 || scale > 9)) {
            throw new IllegalArgumentException(
                    "an interval has a fraction of a second, and its column has scale " + scale);
        }
        return Duration.ofDays(fields[0])
                .plusHours(fields[1])
                .plusMinutes(fields[2])
                .plusSeconds(fields[3])
                .plusNanos(fields[4] == 0 ? 0 : Fractions.toNanos(fields[4], scale));
    }

    static Period readPeriod(FieldReader in) {
        int[] fields = readFields(in, YEAR_FIELDS);
        return Period.of(fields[0], fields[1], 0);
    }

    static void write(FieldWriter out, Duration interval, int scale) {
        if (Math.abs(interval.toDays()) > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("the interval has more days than the protocol can hold");
        }
        Duration size = interval.abs();
        writeFields(
                out,
                interval.isNegative(),
                (int) size.toDays(),
                size.toHoursPart(),
                size.toMinutesPart(),
                size.toSecondsPart(),
                Fractions.toUnits(size.toNanosPart(), scale));
    }

    static void write(FieldWriter out, Period interval) {
        long months = Math.abs(interval.toTotalMonths());
        if (interval.getDays() != 0 || months / 12 > Integer.MAX_VALUE) {
            throw new IllegalArgumentException(
                    "an interval of years and months can have no days, and at most 2^31 years");
        }
        writeFields(out, interval.toTotalMonths() < 0, (int) (months / 12), (int) (months % 12));
    }

    private static void writeFields(FieldWriter out, boolean negative, int... fields) {
        int flags = negative ? NEGATIVE : 0;
        for (int index = 0; index < fields.length; index++) {
            flags |= fields[index] == 0 ? 0 : 1 << index;
        }
        out.writeByte(flags);
        for (int field : fields) {
            if (field != 0) {
                out.writeVarint(field);
            }
        }
    }
}
