package io.sluice.nuodb;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;

/** NuoDB's counts of seconds, in a connection's zone. Its calendar is Julian before 15 October 1582. */
record Times(ZoneId zone) {
    private static final int DAY = 86_400;
    private static final long FIRST_GREGORIAN_DAY = -141_427;
    private static final long FIRST_DAY = -719_164;
    private static final int FOUR_YEARS = 1461;
    /** The start of four years that end in a leap year, as the Julian years 1 to 4 do. */
    private static final LocalDate CYCLE = LocalDate.of(2001, 1, 1);

    LocalDate date(Instant stored) {
        long seconds = stored.getEpochSecond();
        return seconds % DAY == 0 ? dateOfDay(seconds / DAY) : timestamp(stored).toLocalDate();
    }

    LocalTime time(Instant stored) {
        boolean isWholeTimestamp = stored.getEpochSecond() < -DAY || stored.getEpochSecond() > 2 * DAY;
        return LocalTime.ofInstant(stored, isWholeTimestamp ? zone : timeOffset());
    }

    OffsetDateTime timestamp(Instant stored) {
        ZoneOffset offset = zone.getRules().getOffset(stored);
        return wallClock(stored.plusSeconds(offset.getTotalSeconds())).atOffset(offset);
    }

    static LocalDateTime wallClock(Instant stored) {
        return dateOfDay(Math.floorDiv(stored.getEpochSecond(), DAY))
                .atTime(LocalTime.ofInstant(stored, ZoneOffset.UTC));
    }

    static Instant store(LocalDate date) {
        return Instant.ofEpochSecond(dayOf(date) * DAY);
    }

    Instant store(LocalTime time) {
        return Instant.ofEpochSecond(
                Math.floorMod(time.toSecondOfDay() - timeOffset().getTotalSeconds(), DAY), time.getNano());
    }

    Instant store(LocalDateTime local) {
        if (zone.getRules().getValidOffsets(local).isEmpty()) {
            throw new IllegalArgumentException("the clocks of " + zone + " skip that time");
        }
        return store(local.atZone(zone).toOffsetDateTime());
    }

    Instant store(OffsetDateTime moment) {
        LocalDate date = moment.atZoneSameInstant(zone).toLocalDate();
        return moment.toInstant().plusSeconds((dayOf(date) - date.toEpochDay()) * DAY);
    }

    private ZoneOffset timeOffset() {
        return zone.getRules().getOffset(Instant.EPOCH);
    }

    private static LocalDate dateOfDay(long day) {
        if (day >= FIRST_GREGORIAN_DAY) {
            return LocalDate.ofEpochDay(day);
        }
        LocalDate inCycle = CYCLE.plusDays(Math.floorMod(day - FIRST_DAY, FOUR_YEARS));
        return LocalDate.of(
                Math.toIntExact(4 * Math.floorDiv(day - FIRST_DAY, FOUR_YEARS) + inCycle.getYear() - 2000),
                inCycle.getMonth(),
                inCycle.getDayOfMonth());
    }

    private static long dayOf(LocalDate date) {
        if (date.getYear() < 1 || date.getYear() > 9999) {
            throw new IllegalArgumentException("NuoDB has only the years 1 to 9999");
        }
        if (date.toEpochDay() >= FIRST_GREGORIAN_DAY) {
            return date.toEpochDay();
        }
        int years = date.getYear() - 1;
        long day =
                FIRST_DAY + years / 4L * FOUR_YEARS + ChronoUnit.DAYS.between(CYCLE, date.withYear(2001 + years % 4));
        if (day >= FIRST_GREGORIAN_DAY) {
            throw new IllegalArgumentException("NuoDB's calendar has no 5 to 14 October 1582");
        }
        return day;
    }
}
