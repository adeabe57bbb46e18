package io.sluice.value;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Single values as PostgreSQL spells them. DuckDB spells its dates and times in much the same way. */
public final class PostgresText {
    private static final Pattern DATED = Pattern.compile("(\\d{4,9})(-\\d\\d-\\d\\d)(?: \\(BC\\))?(.*?)(?: BC)?");
    private static final Map<Class<?>, List<Object>> INFINITIES = Map.of(
            LocalDate.class,
            List.of(LocalDate.MIN, LocalDate.MAX),
            LocalDateTime.class,
            List.of(LocalDateTime.MIN, LocalDateTime.MAX),
            OffsetDateTime.class,
            List.of(OffsetDateTime.MIN, OffsetDateTime.MAX));

    private PostgresText() {}

    /** A value of the type. A number that no decimal can hold is a {@code Double}, and whatever else does not fit stays text. */
    public static Object parse(String text, Class<?> type) {
        try {
            return INFINITIES.containsKey(type) ? moment(text, type) : other(text, type);
        } catch (IllegalArgumentException | DateTimeException unfit) {
            return text;
        }
    }

    private static Object moment(String text, Class<?> type) {
        if (text.endsWith("infinity")) {
            return requireNonNull(INFINITIES.get(type)).get(text.startsWith("-") ? 0 : 1);
        }
        Matcher parts = DATED.matcher(text);
        if (!parts.matches()) {
            return text;
        }
        int year = text.contains("BC") ? 1 - Integer.parseInt(parts.group(1)) : Integer.parseInt(parts.group(1));
        String isoYear = LocalDate.ofYearDay(year, 1).toString();
        return Conversions.convert(
                isoYear.substring(0, isoYear.length() - "-01-01".length()) + parts.group(2) + parts.group(3), type);
    }

    private static Object other(String text, Class<?> type) {
        if (type == Float.class) {
            return Float.valueOf(text);
        }
        if (type == Double.class || (type == BigDecimal.class && (text.equals("NaN") || text.endsWith("Infinity")))) {
            return Double.valueOf(text);
        }
        if (type == ByteBuffer.class && text.startsWith("\\x")) {
            return ByteBuffer.wrap(HexFormat.of().parseHex(text, 2, text.length()));
        }
        return Conversions.convert(
                type == OffsetTime.class && text.matches(".*[+-]\\d\\d") ? text + ":00" : text, type);
    }

    /** Java's earliest and latest dates stand for the two infinities. */
    public static boolean isInfinite(Object value) {
        return INFINITIES.getOrDefault(value.getClass(), List.of()).contains(value);
    }

    public static String format(Object value) {
        int infinity = INFINITIES.getOrDefault(value.getClass(), List.of()).indexOf(value);
        if (infinity >= 0) {
            return infinity == 0 ? "-infinity" : "infinity";
        }
        if (value instanceof ByteBuffer bytes) {
            return "\\x" + HexFormat.of().formatHex(Lobs.copyOf(bytes));
        }
        if (value instanceof OffsetDateTime moment) {
            return dated(moment.toLocalDate(), " " + moment.toOffsetTime());
        }
        if (value instanceof LocalDateTime time) {
            return dated(time.toLocalDate(), " " + time.toLocalTime());
        }
        if (value instanceof Duration time) {
            return interval(time);
        }
        return value instanceof LocalDate date ? dated(date, "") : value.toString();
    }

    /** In ISO's form the hours would have to fit 32 bits. */
    private static String interval(Duration time) {
        return Math.abs(time.toHours()) < Integer.MAX_VALUE
                ? time.toString()
                : "P" + time.toDays() + "D"
                        + time.minusDays(time.toDays()).toString().substring(1);
    }

    private static String dated(LocalDate date, String time) {
        int year = date.getYear();
        return String.format(
                Locale.ROOT,
                "%04d-%02d-%02d%s%s",
                year > 0 ? year : 1 - year,
                date.getMonthValue(),
                date.getDayOfMonth(),
                time,
                year > 0 ? "" : " BC");
    }
}
