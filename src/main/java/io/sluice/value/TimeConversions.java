package io.sluice.value;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Conversions among the {@code java.time} types. A value with no offset counts as UTC; the JVM's zone plays no part. */
final class TimeConversions {
    /** PostgreSQL's own spelling, such as {@code 1 year 2 mons -3 days +04:05:06.7}. */
    private static final Pattern INTERVAL = Pattern.compile(
            "(?:([+-]?\\d+) years? ?)?(?:([+-]?\\d+) mons? ?)?(?:([+-]?\\d+) days? ?)?(?:([+-]?)(\\d+):(\\d+):([\\d.]+))?");

    /** A date, which a time and then an offset may follow. */
    private static final DateTimeFormatter MOMENT = new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .append(DateTimeFormatter.ISO_LOCAL_DATE)
            .optionalStart()
            .appendLiteral('T')
            .append(DateTimeFormatter.ISO_LOCAL_TIME)
            .optionalStart()
            .parseLenient()
            .appendOffsetId()
            .toFormatter(Locale.ROOT)
            .withResolverStyle(ResolverStyle.STRICT);

    private TimeConversions() {}

    static @Nullable Object convert(Object value, Class<?> target) {
        if (value instanceof Duration duration && target == LocalTime.class) {
            return LocalTime.ofNanoOfDay(duration.toNanos());
        }
        if (value instanceof LocalTime time && target == Duration.class) {
            return Duration.ofNanos(time.toNanoOfDay());
        }
        if (value instanceof OffsetDateTime endless
                && target == LocalDateTime.class
                && (endless.equals(OffsetDateTime.MAX) || endless.equals(OffsetDateTime.MIN))) {
            return endless.toLocalDateTime();
        }
        OffsetDateTime moment = moment(value);
        if (moment == null) {
            return null;
        }
        if (target == OffsetDateTime.class) {
            return moment;
        }
        if (target == Instant.class) {
            return moment.equals(OffsetDateTime.MAX)
                    ? Instant.MAX
                    : moment.equals(OffsetDateTime.MIN) ? Instant.MIN : moment.toInstant();
        }
        if (target == ZonedDateTime.class) {
            return moment.toZonedDateTime();
        }
        if (target != LocalDateTime.class && target != LocalDate.class) {
            return null;
        }
        if (!moment.getOffset().equals(ZoneOffset.UTC)
                || (target == LocalDate.class && !moment.toLocalTime().equals(LocalTime.MIDNIGHT))) {
            throw Conversions.doesNotFit(target);
        }
        return target == LocalDate.class ? moment.toLocalDate() : moment.toLocalDateTime();
    }

    static @Nullable Object parse(String text, Class<?> target) {
        if (target == LocalTime.class) {
            return LocalTime.parse(text);
        }
        if (target == OffsetTime.class) {
            return OffsetTime.parse(text);
        }

        if (target == Duration.class || target == Period.class) {
            return interval(text, target);
        }
        boolean isMoment = target == LocalDate.class
                || target == LocalDateTime.class
                || target == OffsetDateTime.class
                || target == Instant.class
                || target == ZonedDateTime.class;
        return isMoment
                ? convert(
                        MOMENT.parseBest(
                                text.replace(' ', 'T'), OffsetDateTime::from, LocalDateTime::from, LocalDate::from),
                        target)
                : null;
    }

    private static @Nullable OffsetDateTime moment(Object value) {
        if (value instanceof OffsetDateTime moment) {
            return moment;
        }
        if (value instanceof LocalDateTime local) {
            return local.atOffset(ZoneOffset.UTC);
        }
        if (value instanceof LocalDate date) {
            return date.atStartOfDay().atOffset(ZoneOffset.UTC);
        }
        return null;
    }

    private static Object interval(String text, Class<?> target) {
        Matcher fields = INTERVAL.matcher(text);
        if (text.isEmpty() || !fields.matches()) {
            return target == Period.class ? Period.parse(text) : Duration.parse(text);
        }
        Period period = Period.of(field(fields, 1), field(fields, 2), field(fields, 3));
        Duration time = fields.group(5) == null
                ? Duration.ZERO
                : Duration.parse(
                        fields.group(4) + "PT" + fields.group(5) + "H" + fields.group(6) + "M" + fields.group(7) + "S");
        if (target == Period.class ? !time.isZero() : period.toTotalMonths() != 0) {
            throw Conversions.doesNotFit(target);
        }
        return target == Period.class ? period : time.plusDays(period.getDays());
    }

    private static int field(Matcher fields, int group) {
        return fields.group(group) == null ? 0 : Integer.parseInt(fields.group(group));
    }
}
