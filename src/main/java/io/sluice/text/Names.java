package io.sluice.text;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Makes keys of column names. */
public final class Names {
    private Names() {}

    /** A second column of the same name gets a number, as in {@code id_2}, since a map would drop it. */
    public static List<String> distinct(List<String> names) {
        Set<String> unique = new LinkedHashSet<>();
        for (String name : names) {
            int copy = 1;
            while (!unique.add(copy == 1 ? name : name + "_" + copy)) {
                copy++;
            }
        }
        return List.copyOf(unique);
    }
}
