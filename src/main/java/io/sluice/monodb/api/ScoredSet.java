package io.sluice.monodb.api;

import java.util.List;

/**
 * MonoDB's SortedSet. The driver neither sorts it nor removes duplicates.
 *
 * @param members in the order of the wire
 */
public record ScoredSet(List<Member> members) {
    /** Copies the list. */
    public ScoredSet {
        members = List.copyOf(members);
    }

    /**
     * One entry.
     *
     * @param score what it is ranked by
     * @param name the member itself
     */
    public record Member(double score, String name) {}
}
