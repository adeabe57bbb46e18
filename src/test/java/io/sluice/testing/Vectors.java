package io.sluice.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Reads the files of known bytes. */
public final class Vectors {
    private Vectors() {}

    public static String text(String file) {
        try (InputStream in = Vectors.class.getResourceAsStream("/vectors/" + file)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable);
        }
    }

    /** Each row by the names in the heading. */
    public static List<Map<String, String>> table(String file) {
        List<String[]> lines = text(file)
                .lines()
                .filter(line -> !line.startsWith("#") && !line.isEmpty())
                .map(line -> line.split("\t", -1))
                .toList();
        String[] names = lines.get(0);
        return lines.stream()
                .skip(1)
                .map(cells -> {
                    Map<String, String> row = new LinkedHashMap<>();
                    IntStream.range(0, names.length)
                            .forEach(index -> row.put(names[index], index < cells.length ? cells[index] : ""));
                    return row;
                })
                .toList();
    }

    /** The lines of a recorded session that start with the letter, as hexadecimal. Lines that follow each other are joined. */
    public static List<String> turns(String session, char side) {
        String bare = session.replaceAll("#.*", "")
                .lines()
                .filter(line -> line.matches("[CS] .*"))
                .map(line -> line.replace(" ", ""))
                .collect(Collectors.joining());
        return Pattern.compile("(?:" + side + "[0-9a-f]++)++")
                .matcher(bare)
                .results()
                .map(turn -> turn.group().replace("" + side, ""))
                .toList();
    }
}
