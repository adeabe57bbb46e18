package io.sluice.nuodb;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BinaryOperator;

/** The latest commit seen on each node of a database. Every execute carries them, so that another engine waits until it has them too. */
final class Commits {
    private static final int MAX_NODES = 1024;
    private static final Map<UUID, Commits> BY_DATABASE = new ConcurrentHashMap<>();

    record Commit(long transaction, long node, long sequence) {}

    private final Map<Long, Commit> byNode = new ConcurrentHashMap<>();

    private Commits() {}

    static Commits of(UUID database) {
        return BY_DATABASE.computeIfAbsent(database, unused -> new Commits());
    }

    void read(FieldReader in) {
        Commit commit = new Commit(in.number(), in.number(), in.number());
        if (commit.sequence() != 0 && (byNode.size() < MAX_NODES || byNode.containsKey(commit.node()))) {
            byNode.merge(commit.node(), commit, BinaryOperator.maxBy(Comparator.comparingLong(Commit::sequence)));
        }
    }

    List<Commit> latest() {
        return List.copyOf(byNode.values());
    }

    static FieldWriter write(FieldWriter out, int version, List<Commit> commits) {
        if (version >= Version.COMMIT_INFO) {
            out.number(commits.size());
            commits.forEach(commit ->
                    out.number(commit.node()).number(commit.transaction()).number(commit.sequence()));
        }
        return out;
    }
}
