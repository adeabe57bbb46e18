package io.sluice.benchmark;

import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Lets trials run their measured rounds in turns, so that a machine whose speed drifts is the same to all of them. */
final class Contest {
    /** A trial prints this before each measured round, and then waits for a line. */
    private static final String WAITING = "waiting";

    private record Entrant(String name, Process process, List<String> lines, Runnable afterLastRound) {}

    private final List<Entrant> entrants = new ArrayList<>();

    /** Called by a trial, in its own process. */
    static void awaitTurn() throws IOException {
        System.out.println(WAITING);
        if (System.in.read() < 0) {
            throw new EOFException("The benchmark has ended");
        }
    }

    /** Returns once the trial has warmed up. */
    void enter(String name, Process trial, Runnable afterLastRound) throws IOException {
        Entrant entrant = new Entrant(name, trial, new ArrayList<>(), afterLastRound);
        entrants.add(entrant);
        if (!readUntilWaiting(entrant)) {
            throw new IllegalStateException("The trial of " + name + " failed");
        }
    }

    /** All trials must have as many rounds. */
    Map<String, Samples> run() throws IOException {
        Map<String, Samples> results = new LinkedHashMap<>();
        while (results.isEmpty()) {
            for (Entrant entrant : entrants) {
                entrant.process().getOutputStream().write('\n');
                entrant.process().getOutputStream().flush();
                if (!readUntilWaiting(entrant)) {
                    results.put(entrant.name(), Samples.of(entrant.process(), entrant.lines()));
                    entrant.afterLastRound().run();
                }
            }
        }
        return results;
    }

    /** Returns false if the trial has ended instead. */
    private static boolean readUntilWaiting(Entrant entrant) throws IOException {
        BufferedReader output = entrant.process().inputReader();
        for (String line = output.readLine(); line != null; line = output.readLine()) {
            if (line.equals(WAITING)) {
                return true;
            }
            entrant.lines().add(line);
        }
        return false;
    }
}
