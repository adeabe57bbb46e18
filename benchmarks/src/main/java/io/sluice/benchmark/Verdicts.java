package io.sluice.benchmark;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Each target beside what was measured. */
final class Verdicts {
    private final List<String> lines = new ArrayList<>();

    void atMost(String what, double limit, double measured) {
        add(what, "at most " + limit, measured, measured <= limit);
    }

    void atLeast(String what, double limit, double measured) {
        add(what, "at least " + limit, measured, measured >= limit);
    }

    private void add(String what, String limit, double measured, boolean met) {
        lines.add(String.format(
                Locale.ROOT, "| %s | %s | %.2f | %s |", what, limit, measured, met ? "met" : "**missed**"));
    }

    void print() {
        System.out.println("\n| target | limit | measured | |\n| --- | --- | --: | --- |");
        lines.forEach(System.out::println);
    }
}
