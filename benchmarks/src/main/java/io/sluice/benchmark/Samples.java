package io.sluice.benchmark;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** What one trial printed, by name. */
record Samples(Map<String, List<Double>> values) {
    static Samples of(Process trial) {
        return of(trial, trial.inputReader().lines().toList());
    }

    static Samples of(Process trial, List<String> lines) {
        Samples samples = new Samples(lines.stream()
                .map(line -> line.split(" ", -1))
                .collect(Collectors.groupingBy(
                        words -> words[0],
                        Collectors.mapping(words -> Double.valueOf(words[1]), Collectors.toList()))));
        if (trial.onExit().join().exitValue() != 0) {
            throw new IllegalStateException("A trial failed");
        }
        return samples;
    }

    double median(String name) {
        return quantile(name, 0.5);
    }

    /** The median, and half the distance between the quartiles as a share of it. */
    String show(String name) {
        return String.format(
                Locale.ROOT,
                median(name) < 100 ? "%.1f ±%.0f%%" : "%,.0f ±%.0f%%",
                median(name),
                50 * (quantile(name, 0.75) - quantile(name, 0.25)) / median(name));
    }

    private double quantile(String name, double share) {
        List<Double> sorted = values.get(name).stream().sorted().toList();
        return sorted.get((int) Math.round(share * (sorted.size() - 1)));
    }
}
