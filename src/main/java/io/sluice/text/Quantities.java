package io.sluice.text;

import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations and sizes as people type them, in a URL or a flag. An error names the option and what it accepts. */
public final class Quantities {
    private static final Pattern SHORT_DURATION = Pattern.compile("(\\d{1,9}) ?(ms|s|m|h)");
    private static final Pattern SIZE = Pattern.compile("(\\d{1,10}) ?(?:([kmg])(?:i?b)?)?");
    private static final Duration LONGEST = Duration.ofDays(24);

    private Quantities() {}

    public static Duration duration(String option, String text) {
        String typed = text.strip().toLowerCase(Locale.ROOT);
        Matcher shortForm = SHORT_DURATION.matcher(typed);
        Duration duration;
        try {
            if (shortForm.matches()) {
                duration = shortForm.group(2).equals("ms")
                        ? Duration.ofMillis(Long.parseLong(shortForm.group(1)))
                        : Duration.parse("PT" + shortForm.group(1) + shortForm.group(2));
            } else {
                duration = typed.equals("0") ? Duration.ZERO : Duration.parse(typed);
            }
        } catch (DateTimeParseException unreadable) {
            duration = null;
        }
        if (duration == null || duration.isNegative() || duration.compareTo(LONGEST) > 0) {
            throw refusal(option, "a duration of up to 24 days, such as PT3S, 3s or 500ms", text);
        }
        return duration;
    }

    public static long largeSize(String option, String text) {
        double bytes = bytes(text);
        if (bytes < 1 << 20) {
            throw refusal(option, "a size of at least 1MiB, such as 512MiB or 4GiB", text);
        }
        return (long) bytes;
    }

    /** Returns 0 for what is no size. */
    private static double bytes(String text) {
        Matcher size = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
        return size.matches()
                ? Math.scalb(
                        Double.parseDouble(size.group(1)),
                        size.group(2) == null ? 0 : 10 + 10 * "kmg".indexOf(size.group(2)))
                : 0;
    }

    public static int size(String option, String text) {
        double bytes = bytes(text);
        if (bytes < 1 << 10 || bytes > 1 << 30) {
            throw refusal(option, "a size from 1KiB to 1GiB, such as 65536 or 64MiB", text);
        }
        return (int) bytes;
    }

    public static IllegalArgumentException refusal(String option, String accepts, Object given) {
        return new IllegalArgumentException("Option " + option + " accepts " + accepts + ", not '" + given + "'");
    }

    /** Returns the timeout, or throws if it is negative or has more than 24 whole days. */
    public static Duration requireTimeout(Duration timeout) {
        if (timeout.isNegative() || timeout.toDays() > LONGEST.toDays()) {
            throw new IllegalArgumentException("A timeout must be between zero (no limit) and 24 days");
        }
        return timeout;
    }
}
