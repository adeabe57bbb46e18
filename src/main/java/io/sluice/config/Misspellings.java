package io.sluice.config;

import io.r2dbc.spi.ConnectionFactoryOptions;
import io.sluice.text.Urls;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import reactor.util.Logger;
import reactor.util.Loggers;

/** Warns of an option that is unknown, and so close to one of ours that it is probably meant to be that one. */
final class Misspellings {
    private static final Logger LOG = Loggers.getLogger("io.sluice.configuration");

    private Misspellings() {}

    static void warnOf(ConnectionFactoryOptions options) {
        Urls.optionNames(options)
                .forEach(name -> meant(name)
                        .ifPresent(ours ->
                                LOG.warn("The option {} is unknown and has no effect. Did you mean {}?", name, ours)));
    }

    private static Optional<String> meant(String given) {
        List<String> ours = Stream.concat(Settings.all().stream().map(Setting::name), Stream.of("password"))
                .toList();
        if (ours.stream()
                .anyMatch(name ->
                        name.equals(given) || name.toLowerCase(Locale.ROOT).equals(given))) {
            return Optional.empty();
        }
        return ours.stream()
                .filter(name -> distance(given, name) <= (name.length() > 8 ? 2 : 1))
                .min(Comparator.comparingInt(name -> distance(given, name)));
    }

    /** The letters to add, drop, change or swap, whatever their case and any marks between words. */
    private static int distance(String first, String second) {
        char[] from = letters(first);
        char[] to = letters(second);
        int[][] steps = new int[from.length + 1][to.length + 1];
        for (int row = 0; row <= from.length; row++) {
            for (int column = 0; column <= to.length; column++) {
                if (row == 0 || column == 0) {
                    steps[row][column] = row + column;
                    continue;
                }
                int best = Math.min(
                        steps[row - 1][column - 1] + (from[row - 1] == to[column - 1] ? 0 : 1),
                        1 + Math.min(steps[row - 1][column], steps[row][column - 1]));
                boolean swapped =
                        row > 1 && column > 1 && from[row - 1] == to[column - 2] && from[row - 2] == to[column - 1];
                steps[row][column] = swapped ? Math.min(best, steps[row - 2][column - 2] + 1) : best;
            }
        }
        return steps[from.length][to.length];
    }

    private static char[] letters(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[_.-]", "").toCharArray();
    }
}
